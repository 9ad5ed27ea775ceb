#include "geometry/raw_mesh.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "base/contract.h"
#include "base/parallel.h"
#include "geometry/vertex_normals.h"
#include "geometry/welding.h"

namespace diorama {
namespace {

constexpr glm::vec3 kNoNormal(0);
constexpr glm::vec2 kNoUv(0);
constexpr glm::vec4 kWhite(1);
constexpr glm::vec4 kAnyTangent(1, 0, 0, 1);

template <class T, class Test>
bool all_satisfy(const Buffer<T>& values, const Test& test) {
  std::atomic<bool> all = true;
  for_each_index(values.size(), [&](size_t i) {
    if (!test(values[i])) all.store(false, std::memory_order_relaxed);
  });
  return all;
}

template <class T>
void replace_non_finite(Attribute<T>& attribute, const T& replacement) {
  for_each_index(attribute.values.size(), [&](size_t i) {
    if (!is_finite(attribute.values[i])) attribute.values[i] = replacement;
  });
}

void clean_values(RawMesh& raw) {
  Buffer<glm::vec3>& normals = raw.normals.values;
  for_each_index(normals.size(), [&](size_t i) { normals[i] = unit_or_zero(normals[i]); });
  replace_non_finite(raw.uvs, kNoUv);
  replace_non_finite(raw.second_uvs, kNoUv);
  replace_non_finite(raw.colors, kWhite);
  replace_non_finite(raw.tangents, kAnyTangent);
  // Lines and points have no faces to take a missing normal from.
  if (raw.primitive != Primitive::triangles) {
    const size_t missing = std::ranges::count(normals, kNoNormal);
    if (missing * 2 > normals.size() || std::ranges::count(raw.normals.indices, kNoIndex) > 0)
      raw.normals = {};
    std::ranges::replace(normals, kNoNormal, glm::vec3(0, 1, 0));
  }
}

// A vertex to be: a corner that has its attributes, and its normal.
struct Seed {
  uint32_t corner;
  glm::vec3 normal;
};

Mesh allocate_mesh(const RawMesh& raw, size_t vertices) {
  Mesh mesh;
  mesh.primitive = raw.primitive;
  mesh.has_normals = raw.primitive == Primitive::triangles || !raw.normals.values.empty();
  mesh.has_uvs = !raw.uvs.values.empty();
  mesh.vertices.resize(vertices);
  if (!raw.colors.values.empty()) mesh.colors.resize(vertices);
  if (!raw.tangents.values.empty()) mesh.tangents.resize(vertices);
  if (!raw.second_uvs.values.empty()) mesh.second_uvs.resize(vertices);
  return mesh;
}

void set_vertex(Mesh& mesh, size_t index, const RawMesh& raw, const Seed& seed) {
  const uint32_t corner = seed.corner;
  mesh.vertices[index] = {raw.positions[raw.corners[corner]], seed.normal,
                          raw.value_at(raw.uvs, corner, kNoUv)};
  if (!mesh.colors.empty()) mesh.colors[index] = raw.value_at(raw.colors, corner, kWhite);
  if (!mesh.tangents.empty()) mesh.tangents[index] = raw.value_at(raw.tangents, corner, kAnyTangent);
  if (!mesh.second_uvs.empty()) mesh.second_uvs[index] = raw.value_at(raw.second_uvs, corner, kNoUv);
}

// Whether each position already is a whole vertex.
bool is_ready(RawMesh& raw) {
  int index_lists = 0;
  raw.for_each_index_list([&](const Buffer<uint32_t>& /*list*/) { ++index_lists; });
  if (index_lists > 1) return false;
  if (raw.primitive != Primitive::triangles) return true;
  return !raw.normals.values.empty() &&
         all_satisfy(raw.normals.values, [](const glm::vec3& normal) { return normal != kNoNormal; });
}

// Keeps the positions that are used, in their order.
Mesh build_from_positions(RawMesh& raw) {
  Buffer<uint32_t> corner_at(raw.positions.size(), kNoIndex);
  for (size_t corner = 0; corner < raw.corners.size(); ++corner) corner_at[raw.corners[corner]] = corner;
  Buffer<uint32_t> vertex_at(corner_at.size());
  uint32_t count = 0;
  for (size_t i = 0; i < corner_at.size(); ++i) vertex_at[i] = corner_at[i] == kNoIndex ? kNoIndex : count++;

  Mesh mesh = allocate_mesh(raw, count);
  for_each_index(corner_at.size(), [&](size_t i) {
    if (corner_at[i] == kNoIndex) return;
    set_vertex(mesh, vertex_at[i], raw, {corner_at[i], raw.value_at(raw.normals, corner_at[i], kNoNormal)});
  });
  mesh.indices = std::move(raw.corners);
  for_each_index(mesh.indices.size(), [&](size_t i) { mesh.indices[i] = vertex_at[mesh.indices[i]]; });
  return mesh;
}

// Whether each position is one corner, in order, as in a cloud.
bool lists_each_position(const RawMesh& raw) {
  if (raw.corners.size() != raw.positions.size()) return false;
  for (size_t corner = 0; corner < raw.corners.size(); ++corner) {
    if (raw.corners[corner] != corner) return false;
  }
  return true;
}

// The colours, which are the most of a cloud's attributes, are moved and not copied.
Mesh build_in_place(RawMesh& raw) {
  Buffer<glm::vec4> colors = std::exchange(raw.colors.values, {});
  Mesh mesh = allocate_mesh(raw, raw.positions.size());
  for_each_index(mesh.vertices.size(), [&](size_t i) {
    set_vertex(mesh, i, raw, {static_cast<uint32_t>(i), raw.value_at(raw.normals, i, kNoNormal)});
  });
  if (!colors.empty()) colors.resize(mesh.vertices.size());
  mesh.colors = std::move(colors);
  mesh.indices = std::move(raw.corners);
  return mesh;
}

// Finds the distinct vertices at a run of positions.
class SeedFinder {
 public:
  SeedFinder(const RawMesh& raw, std::span<const uint32_t> welded, CornerLists& lists)
      : raw_(raw),
        lists_(lists),
        normal_builder_(raw, welded),
        only_normals_(raw.uvs.values.empty() && raw.second_uvs.values.empty() && raw.colors.values.empty() &&
                      raw.tangents.values.empty()) {}

  // Uses up the positions' lists: each corner's `next` becomes its index into the result.
  std::vector<Seed> find(const Block& positions) {
    seeds_.reserve(positions.end - positions.begin);
    for (size_t position = positions.begin; position < positions.end; ++position) {
      gather_fan(position);
      if (!fan_.empty()) add_fan();
    }
    return std::move(seeds_);
  }

 private:
  void gather_fan(size_t position) {
    fan_.clear();
    for (uint32_t at = lists_.first[position]; at != kNoIndex; at = lists_.next[at]) fan_.push_back(at);
  }

  void add_fan() {
    const size_t first_seed = seeds_.size();
    const bool has_faces = raw_.primitive == Primitive::triangles;
    std::span<const glm::vec3> computed;
    if (has_faces && raw_.normals.values.empty()) computed = normal_builder_.normals(fan_);
    if (computed.size() == 1 && only_normals_) {  // the usual case for a scan
      seeds_.push_back({fan_[0], computed[0]});
      for (const uint32_t corner : fan_) lists_.next[corner] = first_seed;
      return;
    }
    for (size_t i = 0; i < fan_.size(); ++i) {
      Seed seed{fan_[i], raw_.value_at(raw_.normals, fan_[i], kNoNormal)};
      if (seed.normal == kNoNormal && has_faces) {
        if (computed.empty()) computed = normal_builder_.normals(fan_);
        seed.normal = computed[computed.size() == 1 ? 0 : i];
      }
      lists_.next[seed.corner] = find_or_add(seed, first_seed);
    }
  }

  bool same_attributes(uint32_t a, uint32_t b) const {
    const auto same = [&](const auto& attribute, const auto& otherwise) {
      return raw_.value_at(attribute, a, otherwise) == raw_.value_at(attribute, b, otherwise);
    };
    return same(raw_.uvs, kNoUv) && same(raw_.colors, kWhite) && same(raw_.second_uvs, kNoUv) &&
           same(raw_.tangents, kAnyTangent);
  }

  uint32_t find_or_add(const Seed& seed, size_t first_seed) {
    constexpr size_t kLookBack = 16;  // keeps the work linear at a pole; a repeated vertex is harmless
    for (size_t i = seeds_.size(); i > first_seed && seeds_.size() - i < kLookBack; --i) {
      const Seed& known = seeds_[i - 1];
      if (known.normal == seed.normal && (only_normals_ || same_attributes(known.corner, seed.corner))) {
        return i - 1;
      }
    }
    seeds_.push_back(seed);
    return seeds_.size() - 1;
  }

  const RawMesh& raw_;
  CornerLists& lists_;
  VertexNormalBuilder normal_builder_;
  bool only_normals_;
  std::vector<uint32_t> fan_;
  std::vector<Seed> seeds_;
};

Mesh build_from_corners(RawMesh& raw) {
  constexpr size_t kPositionsABlock = 4096;
  const Buffer<uint32_t> welded = weld(raw.positions);
  CornerLists lists = list_corners(raw.corners, welded);
  std::vector<std::vector<Seed>> seeds(block_count(welded.size(), kPositionsABlock));
  for_blocks(welded.size(), kPositionsABlock,
             [&](const Block& block) { seeds[block.index] = SeedFinder(raw, welded, lists).find(block); });
  lists.first = Buffer<uint32_t>();

  std::vector<uint32_t> starts(seeds.size() + 1);
  for (size_t i = 0; i < seeds.size(); ++i) starts[i + 1] = starts[i] + seeds[i].size();
  Mesh mesh = allocate_mesh(raw, starts.back());
  mesh.indices = std::move(lists.next);
  for_each_index(mesh.indices.size(), [&](size_t corner) {
    mesh.indices[corner] += starts[welded[raw.corners[corner]] / kPositionsABlock];
  });
  for_blocks(seeds.size(), 1, [&](const Block& block) {
    size_t index = starts[block.index];
    for (const Seed& seed : seeds[block.index]) set_vertex(mesh, index++, raw, seed);
  });
  return mesh;
}

// Keeps the runs of `stride` entries whose numbers are listed, in rising order.
template <class T>
void keep_listed(Buffer<T>& entries, std::span<const uint32_t> kept, size_t stride) {
  if (entries.empty()) return;
  for (size_t i = 0; i < kept.size() * stride; ++i)
    entries[i] = entries[kept[i / stride] * stride + i % stride];
  entries.resize(kept.size() * stride);
}

template <class T>
Buffer<T> gather(const Buffer<T>& values, std::span<const uint32_t> indices) {
  Buffer<T> result(values.empty() ? 0 : indices.size());
  for_each_index(result.size(), [&](size_t i) { result[i] = values[indices[i]]; });
  return result;
}

}  // namespace

size_t drop_non_finite(RawMesh& raw) {
  if (all_satisfy(raw.positions, [](const glm::vec3& position) { return is_finite(position); })) return 0;
  const size_t stride = corners_of(raw.primitive);
  const size_t before = raw.primitive_count();
  Buffer<uint32_t> kept;
  for (size_t i = 0; i < before; ++i) {
    const auto corners = std::span(raw.corners).subspan(i * stride, stride);
    if (std::ranges::all_of(corners, [&](uint32_t at) { return is_finite(raw.positions[at]); })) {
      kept.push_back(i);
    }
  }
  raw.for_each_index_list([&](Buffer<uint32_t>& list) { keep_listed(list, kept, stride); });
  keep_listed(raw.outline_edges, kept, 1);
  keep_listed(raw.materials, kept, 1);
  keep_listed(raw.smoothing_groups, kept, 1);
  return before - kept.size();
}

Mesh build_mesh(RawMesh raw) {
  DIORAMA_ASSERT(raw.corners.empty() || std::ranges::max(raw.corners) < raw.positions.size());
  clean_values(raw);
  Mesh mesh = !is_ready(raw)             ? build_from_corners(raw)
              : lists_each_position(raw) ? build_in_place(raw)
                                         : build_from_positions(raw);
  mesh.outline_edges = std::move(raw.outline_edges);
  return mesh;
}

Mesh gather_vertices(const Mesh& mesh, std::span<const uint32_t> vertices) {
  Mesh result;
  result.primitive = mesh.primitive;
  result.has_normals = mesh.has_normals;
  result.has_uvs = mesh.has_uvs;
  result.vertices = gather(mesh.vertices, vertices);
  result.colors = gather(mesh.colors, vertices);
  result.tangents = gather(mesh.tangents, vertices);
  result.second_uvs = gather(mesh.second_uvs, vertices);
  return result;
}

std::vector<Mesh> split_mesh(Mesh mesh, std::span<const uint32_t> materials, size_t material_count) {
  DIORAMA_ASSERT(materials.size() == mesh.primitive_count());
  std::vector<Mesh> meshes(material_count);
  if (std::ranges::adjacent_find(materials, std::not_equal_to()) == materials.end()) {
    if (!materials.empty()) meshes[materials[0]] = std::move(mesh);
    return meshes;
  }
  std::vector<std::vector<uint32_t>> primitives(material_count);
  for (size_t i = 0; i < materials.size(); ++i) primitives[materials[i]].push_back(i);

  const size_t stride = corners_of(mesh.primitive);
  Buffer<uint32_t> renumbered(mesh.vertices.size(), kNoIndex);
  for (size_t material = 0; material < material_count; ++material) {
    std::vector<uint32_t> used;
    Buffer<uint32_t> indices(primitives[material].size() * stride);
    uint32_t* out = indices.data();
    for (const uint32_t primitive : primitives[material]) {
      for (const uint32_t vertex : std::span(mesh.indices).subspan(primitive * stride, stride)) {
        if (renumbered[vertex] == kNoIndex) {
          renumbered[vertex] = used.size();
          used.push_back(vertex);
        }
        *out++ = renumbered[vertex];
      }
    }
    for (const uint32_t vertex : used) renumbered[vertex] = kNoIndex;
    meshes[material] = gather_vertices(mesh, used);
    meshes[material].indices = std::move(indices);
    meshes[material].outline_edges = gather(mesh.outline_edges, primitives[material]);
  }
  return meshes;
}

}  // namespace diorama
