#include "geometry/mesh_deformer.h"

#include <algorithm>
#include <atomic>
#include <bit>

#include "base/contract.h"
#include "base/counting_sort.h"
#include "base/short_vectors.h"
#include "geometry/vertex_normals.h"
#include "geometry/welding.h"

namespace diorama {
namespace {

constexpr size_t kPointsABlock = 2048;  // their morph sums stay in the cache

// GLM's vectors compile to scalar code, which skins at half the speed.
inline Float4 widened(const glm::vec3& vector) { return Float4{vector.x, vector.y, vector.z, 0}; }
inline glm::vec3 first_three(Float4 vector) { return {vector[0], vector[1], vector[2]}; }

inline Float4 cross3(Float4 a, Float4 b) {
  const auto next = [](Float4 v) { return Float4{v[1], v[2], v[0], v[3]}; };
  return next(a * next(b) - next(a) * b);
}

inline float dot3(Float4 a, Float4 b) {
  const Float4 products = a * b;
  return products[0] + products[1] + products[2];
}

// In doubles, whose range holds the square of any float.
glm::vec3 unit_or(const glm::dvec3& vector, const glm::vec3& otherwise) {
  const double squared = glm::dot(vector, vector);
  const bool has_direction = squared > 0 && squared <= std::numeric_limits<double>::max();
  return has_direction ? glm::vec3(vector * (1 / std::sqrt(squared))) : otherwise;
}

inline glm::vec3 unit_or(Float4 vector, const glm::vec3& otherwise) {
  const float squared = dot3(vector, vector);
  if (squared > 1e-30F && squared < 1e30F) return first_three(vector / std::sqrt(squared));
  return unit_or(glm::dvec3(first_three(vector)), otherwise);
}

// An affine transform, by columns.
struct SkinMatrix {
  Float4 x{1, 0, 0, 0}, y{0, 1, 0, 0}, z{0, 0, 1, 0}, offset{0, 0, 0, 1};

  Float4 carry_direction(const glm::vec3& v) const { return x * v.x + y * v.y + z * v.z; }

  // The corner holds the sum of the weights, which quantizing leaves a little off 1.
  glm::vec3 carry_point(const glm::vec3& point) const {
    return first_three((carry_direction(point) + offset) / offset[3]);
  }

  // The cofactor matrix, which needs no inverse, with the sign of the inverse transpose.
  Float4 carry_normal(const glm::vec3& normal) const {
    const Float4 across_x = cross3(y, z);
    const Float4 carried = across_x * normal.x + cross3(z, x) * normal.y + cross3(x, y) * normal.z;
    return dot3(x, across_x) < 0 ? -carried : carried;
  }
};

// Twice the area, along the normal, and the dot product of the two edges that leave the corner.
std::pair<glm::dvec3, double> corner_products(const Mesh& mesh, size_t corner) {
  const auto position = [&](size_t step) {
    return glm::dvec3(mesh.vertices[mesh.indices[corner - corner % 3 + (corner + step) % 3]].position);
  };
  const glm::dvec3 a = position(1) - position(0);
  const glm::dvec3 b = position(2) - position(0);
  return {glm::cross(a, b), glm::dot(a, b)};
}

// A counting sort of the corners by their keys, each below `key_count`. Returns where each key's run starts.
template <class KeyOf>
Buffer<uint32_t> group_corners(size_t key_count, const KeyOf& key_of, Buffer<uint32_t>& corners) {
  const auto for_each = [&](const auto& visit) {
    for (uint32_t corner = 0; corner < corners.size(); ++corner) visit(key_of(corner), corner);
  };
  Buffer<uint32_t> starts;
  counting_sort(key_count, starts, for_each, [&](size_t /*count*/) { return corners.data(); });
  return starts;
}

std::vector<SkinMatrix> narrowed(std::span<const glm::dmat4> joints) {
  std::vector<SkinMatrix> matrices(joints.size());
  std::ranges::transform(joints, matrices.begin(),
                         [](const glm::dmat4& joint) { return std::bit_cast<SkinMatrix>(glm::mat4(joint)); });
  return matrices;
}

// Deforms one run of points. `starts` are where each point's vertices begin in `rest`.
class BlockDeformer {
 public:
  BlockDeformer(const DeformableMesh& source, const Mesh& rest, std::span<const uint32_t> starts,
                std::span<const SkinMatrix> joints, std::span<const double> weights, const Block& points)
      : source_(source),
        rest_(rest),
        starts_(starts),
        joints_(joints),
        weights_(weights.first(std::min(weights.size(), source_.targets.size()))),
        points_(points) {}

  // Calls visit(point, its position, its skin matrix) for those in use. Returns whether all were finite.
  template <class Visit>
  bool for_each_point(const Visit& visit) const {
    const std::vector<glm::vec4> moves = morph(&MorphTarget::positions);
    bool all_finite = true;
    SkinMatrix matrix;
    for (size_t point = points_.begin; point < points_.end; ++point) {
      if (starts_[point] == starts_[point + 1]) continue;
      glm::vec3 position = rest_.vertices[starts_[point]].position;
      if (!moves.empty()) position += glm::vec3(moves[point - points_.begin]);
      if (!joints_.empty()) {
        matrix = skin_matrix(point);
        position = matrix.carry_point(position);
      }
      all_finite &= is_finite(position);
      visit(point, position, matrix);
    }
    return all_finite;
  }

  bool deform(bool carries_normals, Mesh& mesh) const {
    const std::vector<glm::vec4> normal_moves =
        carries_normals ? morph(&MorphTarget::normals) : std::vector<glm::vec4>();
    const std::vector<glm::vec4> tangent_moves = morph(&MorphTarget::tangents);
    const auto morphed = [&](glm::vec3 direction, const std::vector<glm::vec4>& moves, size_t point) {
      return moves.empty() ? direction : direction + glm::vec3(moves[point - points_.begin]);
    };
    return for_each_point([&](size_t point, const glm::vec3& position, const SkinMatrix& matrix) {
      for (size_t index = starts_[point]; index < starts_[point + 1]; ++index) {
        const Vertex& rest = rest_.vertices[index];
        const glm::vec3 normal =
            carries_normals
                ? unit_or(matrix.carry_normal(morphed(rest.normal, normal_moves, point)), rest.normal)
                : rest.normal;
        mesh.vertices[index] = {position, normal, rest.uv};
        if (rest_.tangents.empty()) continue;
        const glm::vec4& tangent = rest_.tangents[index];
        mesh.tangents[index] = {
            unit_or(matrix.carry_direction(morphed(tangent, tangent_moves, point)), tangent), tangent.w};
      }
    });
  }

  // The attributes that a skin leaves alone. `mesh` has them as they are at rest.
  void morph_surface(Mesh& mesh) const {
    const auto add = [](glm::vec2& uv, const glm::vec4& move) {
      if (is_finite(uv + glm::vec2(move))) uv += glm::vec2(move);
    };
    for_each_move(&MorphTarget::uvs,
                  [&](size_t vertex, const glm::vec4& move) { add(mesh.vertices[vertex].uv, move); });
    if (!mesh.second_uvs.empty()) {
      for_each_move(&MorphTarget::second_uvs,
                    [&](size_t vertex, const glm::vec4& move) { add(mesh.second_uvs[vertex], move); });
    }
    if (mesh.colors.empty()) return;
    for_each_move(&MorphTarget::colors, [&](size_t vertex, const glm::vec4& move) {
      if (is_finite(move)) mesh.colors[vertex] = glm::clamp(mesh.colors[vertex] + move, 0.0F, 1.0F);
    });
  }

 private:
  // The weighted sum of an attribute's displacements at each point, or nothing if no target moves any.
  std::vector<glm::vec4> morph(Displacements MorphTarget::*attribute) const {
    std::vector<glm::vec4> sums;
    for (size_t target = 0; target < weights_.size(); ++target) {
      const auto weight = static_cast<float>(weights_[target]);
      if (weight == 0) continue;
      const auto& [points, moves] = source_.targets[target].*attribute;
      size_t at = std::ranges::lower_bound(points, points_.begin) - points.begin();
      if (at < points.size() && points[at] < points_.end)
        sums.resize(points_.end - points_.begin, glm::vec4(0));
      for (; at < points.size() && points[at] < points_.end; ++at)
        sums[points[at] - points_.begin] += moves[at] * weight;
    }
    return sums;
  }

  template <class Visit>
  void for_each_move(Displacements MorphTarget::*attribute, const Visit& visit) const {
    const std::vector<glm::vec4> moves = morph(attribute);
    for (size_t i = 0; i < moves.size(); ++i) {
      for (size_t vertex = starts_[points_.begin + i]; vertex < starts_[points_.begin + i + 1]; ++vertex)
        visit(vertex, moves[i]);
    }
  }

  SkinMatrix skin_matrix(size_t point) const {
    SkinMatrix sum{{}, {}, {}, {}};
    for (const auto& [joint, weight] : source_.skin.of(point)) {
      const SkinMatrix& one = joints_[joint];
      sum = {sum.x + one.x * weight, sum.y + one.y * weight, sum.z + one.z * weight,
             sum.offset + one.offset * weight};
    }
    return sum.offset[3] > 0 ? sum : joints_[0];
  }

  const DeformableMesh& source_;
  const Mesh& rest_;
  std::span<const uint32_t> starts_;
  std::span<const SkinMatrix> joints_;
  std::span<const double> weights_;
  Block points_;
};

}  // namespace

MeshDeformer::MeshDeformer(std::shared_ptr<const DeformableMesh> source, const Mesh& drawn,
                           PosedNormals normals)
    : source_(std::move(source)),
      normals_(drawn.primitive == Primitive::triangles ? normals : PosedNormals::carried) {
  DIORAMA_ASSERT(drawn.indices.size() == source_->corner_points.size());
  split_vertices(drawn);
  if (normals_ == PosedNormals::smooth) gather_fans();
}

// What is one vertex at rest may come apart: points that were welded, and the faces of a flat mesh.
void MeshDeformer::split_vertices(const Mesh& drawn) {
  Buffer<uint32_t> corners(drawn.indices.size());
  const Buffer<uint32_t> corner_starts = group_corners(
      source_->point_count, [&](size_t corner) { return source_->corner_points[corner]; }, corners);
  Buffer<uint32_t> indices(corners.size());
  std::vector<uint32_t> originals;  // for each new vertex, the one that it copies
  std::vector<uint32_t> latest_copies(drawn.vertices.size(), kNoIndex);
  vertex_starts_.resize(corner_starts.size());
  for (size_t point = 0; point < source_->point_count; ++point) {
    vertex_starts_[point] = originals.size();
    for (size_t at = corner_starts[point]; at < corner_starts[point + 1]; ++at) {
      const uint32_t original = drawn.indices[corners[at]];
      uint32_t& copy = latest_copies[original];
      if (copy == kNoIndex || copy < vertex_starts_[point] || normals_ == PosedNormals::flat) {
        copy = originals.size();
        originals.push_back(original);
      }
      indices[corners[at]] = copy;
    }
  }
  vertex_starts_.back() = originals.size();
  rest_ = gather_vertices(drawn, originals);
  rest_.indices = std::move(indices);
  rest_.outline_edges = drawn.outline_edges;
}

void MeshDeformer::gather_fans() {
  Buffer<glm::vec3> positions(rest_.vertices.size());
  for_each_index(positions.size(), [&](size_t i) { positions[i] = rest_.vertices[i].position; });
  const Buffer<uint32_t> welded = weld(positions);
  fans_.corners.resize(rest_.indices.size());
  fans_.starts = group_corners(
      welded.size(), [&](size_t corner) { return welded[rest_.indices[corner]]; }, fans_.corners);
  fans_.starts.erase(std::unique(fans_.starts.begin(), fans_.starts.end()), fans_.starts.end());
  fans_.signs.resize(fans_.corners.size());
  for_each_index(fans_.starts.size() - 1, [&](size_t fan) {
    const auto normal_at = [&](size_t at) { return rest_.vertices[rest_.indices[fans_.corners[at]]].normal; };
    for (size_t at = fans_.starts[fan]; at < fans_.starts[fan + 1]; ++at)
      fans_.signs[at] = glm::dot(normal_at(at), normal_at(fans_.starts[fan])) < 0 ? -1 : 1;
  });
}

void MeshDeformer::set_flat_normals(Mesh& mesh) const {
  for_each_index(mesh.primitive_count(), [&](size_t triangle) {
    const std::span<const uint32_t> corners(&mesh.indices[3 * triangle], 3);
    const auto position = [&](int corner) { return widened(mesh.vertices[corners[corner]].position); };
    const glm::vec3 normal = unit_or(cross3(position(1) - position(0), position(2) - position(0)),
                                     mesh.vertices[corners[0]].normal);
    for (const uint32_t vertex : corners) mesh.vertices[vertex].normal = normal;
  });
}

void MeshDeformer::set_smooth_normals(Mesh& mesh) const {
  for_blocks(fans_.starts.size() - 1, kPointsABlock, [&](const Block& block) {
    for (size_t fan = block.begin; fan < block.end; ++fan) {
      glm::dvec3 sum(0);
      for (size_t at = fans_.starts[fan]; at < fans_.starts[fan + 1]; ++at) {
        const auto [face, cosine] = corner_products(mesh, fans_.corners[at]);
        const double area = glm::length(face);
        if (area > 0) sum += face * (fans_.signs[at] * corner_angle(area, cosine) / area);
      }
      const glm::vec3 normal = unit_or(sum, glm::vec3(0));
      for (size_t at = fans_.starts[fan]; at < fans_.starts[fan + 1] && normal != glm::vec3(0); ++at)
        mesh.vertices[mesh.indices[fans_.corners[at]]].normal = normal * static_cast<float>(fans_.signs[at]);
    }
  });
}

std::optional<Mesh> MeshDeformer::deformed(const Deformation& deformation) const {
  DIORAMA_ASSERT(deformation.joints.empty() == source_->skin.starts.empty());
  const std::vector<SkinMatrix> joints = narrowed(deformation.joints);
  const std::vector<bool> mirroring = find_mirroring(deformation.joints);
  Mesh mesh{.primitive = rest_.primitive,
            .vertices = Buffer<Vertex>(rest_.vertices.size()),
            .indices = Buffer<uint32_t>(rest_.indices.size()),
            .colors = rest_.colors,
            .tangents = Buffer<glm::vec4>(rest_.tangents.size()),
            .second_uvs = rest_.second_uvs,
            .outline_edges = rest_.outline_edges,
            .has_normals = rest_.has_normals,
            .has_uvs = rest_.has_uvs};
  Buffer<uint8_t> mirrored(mirroring.empty() ? 0 : mesh.vertices.size());
  const size_t blocks = block_count(source_->point_count, kPointsABlock);
  std::atomic<bool> all_finite = true;
  for_blocks(source_->point_count, kPointsABlock, [&](const Block& points) {
    const BlockDeformer deformer(*source_, rest_, vertex_starts_, joints, deformation.weights, points);
    if (!deformer.deform(normals_ == PosedNormals::carried && rest_.has_normals, mesh)) all_finite = false;
    deformer.morph_surface(mesh);
    for (size_t point = points.begin; point < points.end && !mirroring.empty(); ++point) {
      std::fill(mirrored.data() + vertex_starts_[point], mirrored.data() + vertex_starts_[point + 1],
                is_mirrored(source_->skin.of(point), mirroring));
    }
    const auto share = [&](size_t block) { return rest_.indices.size() * block / blocks; };
    std::copy(rest_.indices.data() + share(points.index), rest_.indices.data() + share(points.index + 1),
              mesh.indices.data() + share(points.index));
  });
  if (!all_finite) return std::nullopt;

  if (normals_ == PosedNormals::flat) set_flat_normals(mesh);
  if (normals_ == PosedNormals::smooth) set_smooth_normals(mesh);
  if (mirrored.empty() || mesh.primitive != Primitive::triangles) return mesh;
  rewind_mirrored(mesh.indices, mirrored);
  for_each_index(mirrored.size(), [&](size_t i) {
    if (mirrored[i] && normals_ != PosedNormals::carried) mesh.vertices[i].normal *= -1;
    if (mirrored[i] && !mesh.tangents.empty()) mesh.tangents[i].w *= -1;
  });
  return mesh;
}

std::optional<Buffer<glm::vec3>> MeshDeformer::positions(const Deformation& deformation) const {
  const std::vector<SkinMatrix> joints = narrowed(deformation.joints);
  Buffer<glm::vec3> positions(source_->point_count);
  std::atomic<bool> all_finite = true;
  for_blocks(positions.size(), kPointsABlock, [&](const Block& points) {
    const auto keep = [&](size_t point, const glm::vec3& position, const SkinMatrix& /*matrix*/) {
      positions[point] = position;
    };
    const BlockDeformer deformer(*source_, rest_, vertex_starts_, joints, deformation.weights, points);
    if (!deformer.for_each_point(keep)) all_finite = false;
  });
  if (!all_finite) return std::nullopt;
  size_t used = 0;
  for (size_t point = 0; point < positions.size(); ++point) {
    if (vertex_starts_[point] < vertex_starts_[point + 1]) positions[used++] = positions[point];
  }
  positions.resize(used);
  return positions;
}

bool MeshDeformer::morphs_alpha() const {
  return std::ranges::any_of(source_->targets, [](const MorphTarget& target) {
    return std::ranges::any_of(target.colors.moves, [](const glm::vec4& move) { return move.w != 0; });
  });
}

}  // namespace diorama
