#include "occlusion/surfels.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"
#include "base/wide_vectors.h"
#include "frame/draw_calls.h"

namespace diorama {
namespace {

using shader::kBrickSide;

constexpr float kSampleSpacing = 0.6f;  // in cells; no point of a triangle is farther from a sample
constexpr float kLeastColumnArea = 0.03f;
// What glass reflects over all angles, and what solid glass also bends away.
constexpr float kPaneOpacity = 0.2f;
constexpr float kLensOpacity = 0.5f;
constexpr size_t kMostMeasuredTriangles = 1 << 19;

bool is_sampled(const Draw& draw) { return draw.mode == DrawMode::solid && !draw.material->features.floor; }

// Of the nearest texel of the base colour map.
float texture_alpha(const ShaderMaterial& material, const glm::vec2& uv) {
  const Sampler& sampler = material.maps[kBaseColorMap].sampler;
  const shader::MapBlock& map = material.block.maps[kBaseColorMap];
  const auto texel = [&](const glm::vec3& row, Wrap wrap, int side) {
    float t = glm::dot(row, glm::vec3(uv, 1));
    if (wrap == Wrap::repeat) t -= std::floor(t);
    if (wrap == Wrap::mirror) t = 1 - std::abs(t - 2 * std::floor(t / 2) - 1);
    return t > 0 ? std::min(static_cast<int>(std::min(t, 1.0f) * static_cast<float>(side)), side - 1) : 0;
  };
  const Texture& texture = *sampler.texture;
  const size_t row = texel(map.v_row, sampler.wrap_v, texture.height);
  const uint32_t bits = texture.texels[row * texture.width + texel(map.u_row, sampler.wrap_u, texture.width)];
  return static_cast<float>(bits >> 24) / 255;
}

// Of a draw that is cut out or blended, at a point of one of its triangles.
float opacity_at(const Draw& draw, const std::array<uint32_t, 3>& corners, const glm::vec3& weights) {
  const Mesh& mesh = *draw.mesh;
  const ShaderMaterial& material = *draw.material;
  const BoundMap& map = material.maps[kBaseColorMap];
  glm::vec2 uv(0);
  float alpha = 0;
  for (int k = 0; k < 3; ++k) {
    uv += (map.second_uvs ? mesh.second_uvs[corners[k]] : mesh.vertices[corners[k]].uv) * weights[k];
    if (material.features.vertex_colors) alpha += mesh.colors[corners[k]].w * weights[k];
  }
  if (!material.features.vertex_colors || material.features.uniform_opacity) alpha = 1;
  if (map.sampler.texture && !material.features.uniform_opacity) alpha *= texture_alpha(material, uv);
  alpha *= material.block.opacity;
  if (material.blend_mode == BlendMode::masked) return alpha >= material.cutoff ? 1 : 0;
  return std::clamp(alpha, 0.0f, 1.0f);
}

void add_to_sum(const Surfel& more, Surfel& sum) {
  sum.position += more.position;
  sum.area += more.area;
  sum.face += more.face;
  sum.blocking += more.blocking;
  sum.normal += more.normal;
}

// Samples that share a cell, and the signed axis nearest to their normals. That keeps apart the two faces of
// a thin wall, and the two walls of a crease.
struct CellSum {
  Surfel surfel;  // each field times the area
  glm::ivec3 cell;
  int facing;
  glm::vec3 low, high;  // round the samples
};

// Some of a draw's triangles.
struct Piece {
  const Draw* draw;
  size_t first, end;
};

// Samples a piece. Its triangles lie close together, so a small cache merges most samples of a cell.
class PieceSampler {
 public:
  PieceSampler(const Draw& draw, Buffer<CellSum>& sums) : draw_(draw), sums_(sums) {}

  // Replaces the sums.
  DIORAMA_WIDE_VECTORS void sample(const Piece& piece, const CellGrid& grid) {
    const glm::mat4x3 to_cells(grid.cells_from_world() * draw_.transform);
    const glm::dmat3 to_normal = normal_matrix(draw_.transform);
    to_normal_ = to_normal / std::max({glm::length(to_normal[0]), glm::length(to_normal[1]),
                                       glm::length(to_normal[2]), 1e-300});
    const float as_glass = draw_.material->features.volume ? kLensOpacity : kPaneOpacity;
    opacity_ = casts_shadow(draw_) ? 1 : draw_.casts_shadows ? as_glass : 0;
    const Mesh& mesh = *draw_.mesh;
    const glm::vec3 limit = grid.size() - (kSampleSpacing + 0.01f);
    sums_.clear();
    for (size_t number = piece.first; number < piece.end; ++number) {
      Triangle triangle;
      bool is_inside = true;
      for (int k = 0; k < 3; ++k) {
        triangle.corners[k] = mesh.indices[3 * number + k];
        const glm::vec3 point = to_cells * glm::vec4(mesh.vertices[triangle.corners[k]].position, 1);
        triangle.points[k] = point;
        for (int axis = 0; axis < 3; ++axis)
          is_inside &= point[axis] > kSampleSpacing && point[axis] < limit[axis];
      }
      if (is_inside) add_triangle(triangle, number);
    }
  }

 private:
  struct Triangle {
    std::array<uint32_t, 3> corners;
    std::array<glm::vec3, 3> points;
  };

  static int facing_of(const glm::vec3& normal) {
    const glm::vec3 size = glm::abs(normal);
    const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    return 2 * axis + (normal[axis] < 0 ? 1 : 0);
  }

  static Triangle longest_edge_first(const Triangle& triangle) {
    static constexpr std::array<int, 5> kRound{0, 1, 2, 0, 1};
    const auto squared = [&](int k) {
      const glm::vec3 edge = triangle.points[kRound[k + 1]] - triangle.points[k];
      return glm::dot(edge, edge);
    };
    const float a = squared(0), b = squared(1), c = squared(2);
    const int longest = (a >= std::max(b, c) ? 0 : 1) * (b >= c ? 1 : 2);
    Triangle turned;
    for (int k = 0; k < 3; ++k) {
      turned.corners[k] = triangle.corners[kRound[longest + k]];
      turned.points[k] = triangle.points[kRound[longest + k]];
    }
    return turned;
  }

  // Samples stand in columns on the longest edge, so that a sliver takes one row.
  void add_triangle(const Triangle& given, size_t number) {
    const Triangle triangle = longest_edge_first(given);
    const auto& [corners, points] = triangle;
    const float base_squared = glm::dot(points[1] - points[0], points[1] - points[0]);
    const glm::vec3 cross = glm::cross(points[1] - points[0], points[2] - points[0]);
    const float area = glm::length(cross) / 2;
    if (!(area > 1e-12f)) return;
    const glm::vec3 face = cross / (draw_.back == Winding::clockwise ? 2 * area : -2 * area);
    const int facing = facing_of(face);
    glm::mat3 normals;
    for (int k = 0; k < 3; ++k) normals[k] = shading_normal(draw_.mesh->vertices[corners[k]].normal, face);

    const glm::mat3 places(points[0], points[1], points[2]);
    const bool is_solid = draw_.material->blend_mode == BlendMode::opaque;
    const auto sample = [&](const glm::vec3& weights, float share) {
      const float opacity = opacity_ * (is_solid ? 1 : opacity_at(draw_, triangle.corners, weights));
      add_sample({places * weights, share, face, opacity, normals * weights, 0}, facing);
    };
    const float base = std::sqrt(base_squared);
    const int columns = static_cast<int>(base / kSampleSpacing) + 1;
    if (columns == 1) return sample(glm::vec3(1.0f / 3), area);
    const float foot = glm::dot(points[2] - points[0], points[1] - points[0]) / base_squared;  // of the apex
    // The finest slivers take turns at their columns, so that samples go by area and not by length.
    const auto step =
        static_cast<int>(std::clamp(kLeastColumnArea / area, 0.0f, 1.0f) * static_cast<float>(columns - 1)) +
        1;
    const float weight = 2 * area * static_cast<float>(step) / static_cast<float>(columns);
    for (auto column = static_cast<int>(number * 7919 % step); column < columns; column += step) {
      const float along = (static_cast<float>(column) + 0.5f) / static_cast<float>(columns);
      const float top = along <= foot ? along / foot : (1 - along) / (1 - foot);
      const int rows = static_cast<int>(top * 2 * area / base / kSampleSpacing) + 1;
      for (int row = 0; row < rows; ++row) {
        const float up = top * (static_cast<float>(row) + 0.5f) / static_cast<float>(rows);
        sample({1 - along - up * (1 - foot), along - up * foot, up}, weight * top / static_cast<float>(rows));
      }
    }
  }

  // As side_of in shaders/common/occlusion.glsl chooses it.
  glm::vec3 shading_normal(const glm::vec3& own, const glm::vec3& face) const {
    const glm::vec3 normal = to_normal_ * own;
    const float length = glm::length(normal);
    const float along = glm::dot(normal, face);
    return std::abs(along) > shader::kLeastSmoothCosine * length ? normal / std::copysign(length, along)
                                                                 : face;
  }

  void add_sample(const Surfel& sample, int facing) {
    const glm::ivec3 cell(sample.position);
    uint32_t& known = cache_[(cell.x + 37 * cell.y + 331 * cell.z + 139 * facing) % std::ssize(cache_)];
    if (known >= sums_.size() || sums_[known].cell != cell || sums_[known].facing != facing) {
      known = static_cast<uint32_t>(sums_.size());
      sums_.push_back({{}, cell, facing, sample.position, sample.position});
    }
    CellSum& sum = sums_[known];
    const float area = sample.area;
    add_to_sum(
        {sample.position * area, area, sample.face * area, sample.blocking * area, sample.normal * area, 0},
        sum.surfel);
    sum.low = glm::min(sum.low, sample.position);
    sum.high = glm::max(sum.high, sample.position);
  }

  const Draw& draw_;
  Buffer<CellSum>& sums_;
  glm::mat3 to_normal_{1};
  float opacity_ = 1;
  std::array<uint32_t, 1024> cache_{};
};

// Gathers the sums of all pieces into bricks.
class SurfelGrid {
 public:
  explicit SurfelGrid(const CellGrid& grid) {
    result_.grid = grid;
    result_.brick_numbers.resize(grid.brick_count());
    sums_.reserve(1 << 17);  // untouched pages cost nothing, unlike copies
    sums_.emplace_back();    // 0 ends a list
  }

  bool is_full() const { return sums_.size() > kMostSurfels || result_.bricks.size() >= kMostBricks; }

  void add(const CellSum& more) {
    constexpr unsigned kSide = kBrickSide;
    const glm::uvec3 low = glm::uvec3(glm::ivec3(more.low - kSampleSpacing)) / kSide;
    const glm::uvec3 high = glm::uvec3(glm::ivec3(more.high + kSampleSpacing)) / kSide;
    for (unsigned z = low.z; z <= high.z; ++z) {
      for (unsigned y = low.y; y <= high.y; ++y) {
        for (unsigned x = low.x; x <= high.x; ++x) brick_at(glm::ivec3(x, y, z));
      }
    }
    const glm::uvec3 cell = more.cell;
    const glm::uvec3 within = cell % kSide;
    uint32_t& head = heads_[brick_at(cell / kSide)][(within.z * kSide + within.y) * kSide + within.x];
    uint32_t at = head;
    while (at != 0 && sums_[at].facing != more.facing) at = sums_[at].next;
    if (at != 0) return add_to_sum(more.surfel, sums_[at].surfel);
    sums_.push_back({more.surfel, more.facing, head});
    head = static_cast<uint32_t>(sums_.size() - 1);
  }

  Surfels finish() {
    result_.all.reserve(sums_.size());
    for (size_t index = 0; index < result_.bricks.size(); ++index) {
      result_.bricks[index].first_surfel = static_cast<uint32_t>(result_.all.size());
      for (const uint32_t head : heads_[index]) {
        for (uint32_t at = head; at != 0; at = sums_[at].next) result_.all.push_back(mean(sums_[at].surfel));
      }
      result_.bricks[index].end_surfel = static_cast<uint32_t>(result_.all.size());
    }
    return std::move(result_);
  }

 private:
  struct Sum {
    Surfel surfel{};
    int facing = 0;
    uint32_t next = 0;
  };

  // About three surfels fall in a texel of a depth map, and any one of them stops its ray. A sliver or a
  // wire counts for less than a whole cell.
  static Surfel mean(const Surfel& sum) {
    const float opacity = std::min(sum.blocking / sum.area, 1.0f);
    const glm::vec3 face = sum.face / sum.area;
    const float solidity = std::min(4 * sum.area * sum.area, 1.0f);
    return {sum.position / sum.area,
            sum.area,
            glm::normalize(face),
            solidity * (1 - std::sqrt(1 - opacity)),
            glm::normalize(sum.normal / sum.area),
            std::sqrt(std::max(1 - glm::dot(face, face), 0.0f))};
  }

  uint32_t brick_at(const glm::ivec3& place) {
    uint32_t& number = result_.brick_numbers[result_.grid.index_of(place)];
    if (number == 0) {
      result_.bricks.push_back({place, 0, 0});
      heads_.emplace_back();
      number = static_cast<uint32_t>(result_.bricks.size());
    }
    return number - 1;
  }

  Surfels result_;
  std::vector<std::array<uint32_t, size_t{1} * kBrickSide * kBrickSide * kBrickSide>>
      heads_;  // a list a cell
  Buffer<Sum> sums_;
};

}  // namespace

CellGrid CellGrid::around(const Bounds& bounds, const glm::dvec3& anchor, double cell) {
  const auto brick_of = [&](const glm::dvec3& point, double spare) {
    return glm::ivec3(glm::floor(((point - anchor) / cell + spare) / double{kBrickSide}));
  };
  const glm::ivec3 first = brick_of(bounds.min, -1);
  return {anchor, cell, first, brick_of(bounds.max, 1) - first + 1};
}

glm::dmat4 CellGrid::cells_from_world() const {
  return translation(-first * kBrickSide) * scaling(glm::dvec3(1 / cell)) * translation(-anchor);
}

double surface_area(std::span<const Draw> draws, const Bounds& bounds) {
  size_t triangles = 0;
  for (const Draw& draw : draws) triangles += is_sampled(draw) ? draw.mesh->primitive_count() : 0;
  const size_t step = triangles / kMostMeasuredTriangles * 2 + 1;  // odd, so as not to beat with quads
  const glm::dvec3 reach = bounds.size() / 2.0 + 1e-3 * largest_component(bounds.size());
  double area = 0;
  size_t next = 0;
  for (const Draw& draw : draws) {
    if (!is_sampled(draw)) continue;
    const Mesh& mesh = *draw.mesh;
    const glm::dmat4x3 centred(translation(-bounds.center()) * draw.transform);
    for (; next < mesh.primitive_count(); next += step) {
      std::array<glm::dvec3, 3> points{};
      for (size_t k = 0; k < 3; ++k)
        points[k] = centred * glm::dvec4(mesh.vertices[mesh.indices[3 * next + k]].position, 1);
      const glm::dvec3 farthest =
          glm::max(glm::abs(points[0]), glm::max(glm::abs(points[1]), glm::abs(points[2])));
      if (glm::all(glm::lessThanEqual(farthest, reach)))
        area += glm::length(glm::cross(points[1] - points[0], points[2] - points[0])) / 2;
    }
    next -= mesh.primitive_count();
  }
  return area * static_cast<double>(step);
}

std::optional<Surfels> sample_surfels(std::span<const Draw> draws, const CellGrid& grid) {
  constexpr size_t kTrianglesInPiece = 2048;
  constexpr size_t kPiecesAtOnce = 32;
  std::vector<Piece> pieces;
  for (const Draw& draw : draws) {
    const size_t count = is_sampled(draw) ? draw.mesh->primitive_count() : 0;
    for (size_t first = 0; first < count; first += kTrianglesInPiece)
      pieces.push_back({&draw, first, std::min(first + kTrianglesInPiece, count)});
  }
  SurfelGrid surfels(grid);
  std::array<Buffer<CellSum>, kPiecesAtOnce> sums;
  for (size_t first = 0; first < pieces.size(); first += kPiecesAtOnce) {
    const size_t count = std::min(kPiecesAtOnce, pieces.size() - first);
    for_blocks(count, 1, [&](const Block& block) {
      const Piece& piece = pieces[first + block.index];
      PieceSampler(*piece.draw, sums[block.index]).sample(piece, grid);
    });
    for (const Buffer<CellSum>& of_piece : std::span(sums).first(count)) {
      for (const CellSum& sum : of_piece) surfels.add(sum);
      if (surfels.is_full()) return std::nullopt;
    }
  }
  return surfels.finish();
}

}  // namespace diorama
