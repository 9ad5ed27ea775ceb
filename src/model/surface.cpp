#include "model/surface.h"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "model/fan.h"
#include "model/parallel.h"
#include "model/welding.h"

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

void clean_values(Surface& surface) {
  Buffer<glm::vec3>& normals = surface.normals.values;
  for_each_index(normals.size(), [&](size_t i) { normals[i] = unit_or_zero(normals[i]); });
  replace_non_finite(surface.uvs, kNoUv);
  replace_non_finite(surface.second_uvs, kNoUv);
  replace_non_finite(surface.colors, kWhite);
  replace_non_finite(surface.tangents, kAnyTangent);
  // Lines and points have no faces to take a missing normal from.
  if (surface.primitive != Primitive::triangles) {
    const size_t missing = std::ranges::count(normals, kNoNormal);
    if (missing * 2 > normals.size() || std::ranges::count(surface.normals.indices, kNoIndex) > 0)
      surface.normals = {};
    std::ranges::replace(normals, kNoNormal, glm::vec3(0, 1, 0));
  }
}

// A vertex to be: a corner that has its attributes, and its normal.
struct Seed {
  uint32_t corner;
  glm::vec3 normal;
};

Mesh allocate_mesh(const Surface& surface, size_t vertices) {
  Mesh mesh;
  mesh.primitive = surface.primitive;
  mesh.has_normals = surface.primitive == Primitive::triangles || !surface.normals.values.empty();
  mesh.has_uvs = !surface.uvs.values.empty();
  mesh.vertices.resize(vertices);
  if (!surface.colors.values.empty()) mesh.colors.resize(vertices);
  if (!surface.tangents.values.empty()) mesh.tangents.resize(vertices);
  if (!surface.second_uvs.values.empty()) mesh.second_uvs.resize(vertices);
  return mesh;
}

void set_vertex(Mesh& mesh, size_t index, const Surface& surface, const Seed& seed) {
  const uint32_t corner = seed.corner;
  mesh.vertices[index] = {surface.positions[surface.corners[corner]], seed.normal,
                          surface.value_at(surface.uvs, corner, kNoUv)};
  if (!mesh.colors.empty()) mesh.colors[index] = surface.value_at(surface.colors, corner, kWhite);
  if (!mesh.tangents.empty()) mesh.tangents[index] = surface.value_at(surface.tangents, corner, kAnyTangent);
  if (!mesh.second_uvs.empty()) mesh.second_uvs[index] = surface.value_at(surface.second_uvs, corner, kNoUv);
}

// Whether each position already is a whole vertex.
bool is_ready(Surface& surface) {
  int index_lists = 0;
  surface.for_each_index_list([&](const Buffer<uint32_t>& /*list*/) { ++index_lists; });
  if (index_lists > 1) return false;
  if (surface.primitive != Primitive::triangles) return true;
  return !surface.normals.values.empty() &&
         all_satisfy(surface.normals.values, [](const glm::vec3& normal) { return normal != kNoNormal; });
}

// Keeps the positions that are used, in their order.
Mesh build_from_positions(Surface& surface) {
  Buffer<uint32_t> corner_at(surface.positions.size(), kNoIndex);
  for (size_t corner = 0; corner < surface.corners.size(); ++corner)
    corner_at[surface.corners[corner]] = corner;
  Buffer<uint32_t> vertex_at(corner_at.size());
  uint32_t count = 0;
  for (size_t i = 0; i < corner_at.size(); ++i) vertex_at[i] = corner_at[i] == kNoIndex ? kNoIndex : count++;

  Mesh mesh = allocate_mesh(surface, count);
  for_each_index(corner_at.size(), [&](size_t i) {
    if (corner_at[i] == kNoIndex) return;
    set_vertex(mesh, vertex_at[i], surface,
               {corner_at[i], surface.value_at(surface.normals, corner_at[i], kNoNormal)});
  });
  mesh.indices = std::move(surface.corners);
  for_each_index(mesh.indices.size(), [&](size_t i) { mesh.indices[i] = vertex_at[mesh.indices[i]]; });
  return mesh;
}

// Finds the distinct vertices at a run of positions.
class SeedFinder {
 public:
  SeedFinder(const Surface& surface, std::span<const uint32_t> welded, CornerLists& lists)
      : surface_(surface),
        lists_(lists),
        smoother_(surface, welded),
        only_normals_(surface.uvs.values.empty() && surface.second_uvs.values.empty() &&
                      surface.colors.values.empty() && surface.tangents.values.empty()) {}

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
    const bool has_faces = surface_.primitive == Primitive::triangles;
    std::span<const glm::vec3> computed;
    if (has_faces && surface_.normals.values.empty()) computed = smoother_.normals(fan_);
    if (computed.size() == 1 && only_normals_) {  // the usual case for a scan
      seeds_.push_back({fan_[0], computed[0]});
      for (const uint32_t corner : fan_) lists_.next[corner] = first_seed;
      return;
    }
    for (size_t i = 0; i < fan_.size(); ++i) {
      Seed seed{fan_[i], surface_.value_at(surface_.normals, fan_[i], kNoNormal)};
      if (seed.normal == kNoNormal && has_faces) {
        if (computed.empty()) computed = smoother_.normals(fan_);
        seed.normal = computed[computed.size() == 1 ? 0 : i];
      }
      lists_.next[seed.corner] = find_or_add(seed, first_seed);
    }
  }

  bool same_attributes(uint32_t a, uint32_t b) const {
    const auto same = [&](const auto& attribute, const auto& otherwise) {
      return surface_.value_at(attribute, a, otherwise) == surface_.value_at(attribute, b, otherwise);
    };
    return same(surface_.uvs, kNoUv) && same(surface_.colors, kWhite) && same(surface_.second_uvs, kNoUv) &&
           same(surface_.tangents, kAnyTangent);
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

  const Surface& surface_;
  CornerLists& lists_;
  FanSmoother smoother_;
  bool only_normals_;
  std::vector<uint32_t> fan_;
  std::vector<Seed> seeds_;
};

Mesh build_from_corners(Surface& surface) {
  constexpr size_t kPositionsABlock = 4096;
  const Buffer<uint32_t> welded = weld(surface.positions);
  CornerLists lists = list_corners(surface.corners, welded);
  std::vector<std::vector<Seed>> seeds(block_count(welded.size(), kPositionsABlock));
  for_blocks(welded.size(), kPositionsABlock, [&](const Block& block) {
    seeds[block.index] = SeedFinder(surface, welded, lists).find(block);
  });
  lists.first = Buffer<uint32_t>();

  std::vector<uint32_t> starts(seeds.size() + 1);
  for (size_t i = 0; i < seeds.size(); ++i) starts[i + 1] = starts[i] + seeds[i].size();
  Mesh mesh = allocate_mesh(surface, starts.back());
  mesh.indices = std::move(lists.next);
  for_each_index(mesh.indices.size(), [&](size_t corner) {
    mesh.indices[corner] += starts[welded[surface.corners[corner]] / kPositionsABlock];
  });
  for_blocks(seeds.size(), 1, [&](const Block& block) {
    size_t index = starts[block.index];
    for (const Seed& seed : seeds[block.index]) set_vertex(mesh, index++, surface, seed);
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

size_t drop_non_finite(Surface& surface) {
  if (all_satisfy(surface.positions, [](const glm::vec3& position) { return is_finite(position); })) return 0;
  const size_t stride = corners_of(surface.primitive);
  const size_t before = surface.primitive_count();
  Buffer<uint32_t> kept;
  for (size_t i = 0; i < before; ++i) {
    const auto corners = std::span(surface.corners).subspan(i * stride, stride);
    if (std::ranges::all_of(corners, [&](uint32_t at) { return is_finite(surface.positions[at]); })) {
      kept.push_back(i);
    }
  }
  surface.for_each_index_list([&](Buffer<uint32_t>& list) { keep_listed(list, kept, stride); });
  keep_listed(surface.outline_edges, kept, 1);
  keep_listed(surface.materials, kept, 1);
  keep_listed(surface.smoothing_groups, kept, 1);
  return before - kept.size();
}

Mesh build_mesh(Surface surface) {
  clean_values(surface);
  Mesh mesh = is_ready(surface) ? build_from_positions(surface) : build_from_corners(surface);
  mesh.outline_edges = std::move(surface.outline_edges);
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
