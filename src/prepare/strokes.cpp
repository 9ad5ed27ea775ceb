#include "prepare/strokes.h"

#include <algorithm>
#include <cmath>

#include "base/math.h"
#include "prepare/lights.h"

namespace diorama {
namespace {

constexpr double kLeastSpacedRadius = 0.6;  // in pixels
constexpr double kWidestSpacedRadius = 128;
// Below these a square looks the same, and takes half the memory. Spaced points hide each other's corners.
constexpr double kLeastRoundRadius = 2;
constexpr double kLeastRoundSpacedRadius = 3.5;
constexpr double kLeastFineRadius = 6;
constexpr int kMostSides = 16;

// The corners of a polygon with the area of the unit disc.
std::vector<glm::dvec2> disc_corners(int sides) {
  const double radius = std::sqrt(2 * math::kPi / (sides * math::sin_degrees(360.0 / sides)));
  std::vector<glm::dvec2> corners(sides);
  for (int side = 0; side < sides; ++side) {
    const double angle = 360 * (side + 0.5) / sides;
    corners[side] = radius * glm::dvec2(math::cos_degrees(angle), math::sin_degrees(angle));
  }
  return corners;
}

// A line's end. Its position is in render units, along the view's right, down and forward.
struct End {
  glm::dvec3 position;
  glm::vec3 normal;
  glm::vec2 uv;
  glm::vec2 second_uv;
  glm::vec4 color;
};

End between(const End& from, const End& to, double share) {
  const auto part = static_cast<float>(share);
  return {glm::mix(from.position, to.position, share), glm::mix(from.normal, to.normal, part),
          glm::mix(from.uv, to.uv, part), glm::mix(from.second_uv, to.second_uv, part),
          glm::mix(from.color, to.color, part)};
}

class StrokeBuilder {
 public:
  StrokeBuilder(const Draw& draw, const View& view, int grid)
      : source_(*draw.mesh),
        view_(view),
        culled_(draw.culled),
        to_view_(glm::dmat4(glm::transpose(view.axes)) * view.render_from(draw.transform)),
        to_normal_(place(draw, view).normal),
        pixel_(view.pixel_size() * (grid * (view.perspective ? 1 : view.scale))),
        half_width_(draw.stroke_width / 2),
        near_(view.near * view.scale),
        far_(view.far * view.scale),
        sizes_(draw, view, grid),
        is_round_(draw.points.is_round) {
    quads_.has_normals = true;
    quads_.has_uvs = source_.has_uvs;
  }

  void reserve(size_t strokes, size_t corners) {
    quads_.vertices.reserve(corners);
    quads_.indices.reserve(3 * (corners - 2 * strokes));
    if (!source_.colors.empty()) quads_.colors.reserve(corners);
  }

  void reserve(size_t quads) { reserve(quads, 4 * quads); }

  void reserve_points() {
    const size_t count = source_.vertices.size();
    if (!is_round_) return reserve(count);
    size_t corners = 0;
    for (uint32_t vertex = 0; vertex < count; ++vertex)
      corners += shape_of(sizes_.radius(vertex, std::max(position(vertex).z, near_))).size();
    reserve(count, corners);
  }

  bool is_culled(const uint32_t* corners) const {
    if (culled_ == Winding::none) return false;
    const glm::dvec3 a = position(corners[0]);
    const glm::dvec3 normal = glm::cross(position(corners[1]) - a, position(corners[2]) - a);
    const bool clockwise = (view_.perspective ? glm::dot(normal, a) : normal.z) > 0;
    return clockwise == (culled_ == Winding::clockwise);
  }

  void add_point(uint32_t vertex) {
    const End point = end(vertex);
    if (!(point.position.z >= near_ && point.position.z <= far_)) return;
    if (!is_round_ && !sizes_.are_spaced()) return add_quad(point, point, {1, 0});
    // Points that close a surface are its only one, so they need no lift.
    add_polygon(sizes_.are_spaced() ? point : lifted(point), sizes_.radius(vertex, point.position.z));
  }

  void add_line(uint32_t first, uint32_t second) {
    End a = end(first);
    End b = end(second);
    if (a.position.z > b.position.z) std::swap(a, b);
    if (b.position.z < near_ || a.position.z > far_) return;
    if (a.position.z < near_) a = between(a, b, (near_ - a.position.z) / (b.position.z - a.position.z));
    if (b.position.z > far_) b = between(a, b, (far_ - a.position.z) / (b.position.z - a.position.z));
    const glm::dvec2 run = glm::dvec2(b.position) / pixel_at(b) - glm::dvec2(a.position) / pixel_at(a);
    const double length = glm::length(run);
    add_quad(a, b, length > 0 ? run / length : glm::dvec2(1, 0));
  }

  Mesh finish() { return std::move(quads_); }

 private:
  glm::dvec3 position(uint32_t vertex) const {
    return transform_point(to_view_, source_.vertices[vertex].position);
  }

  End end(uint32_t vertex) const {
    const glm::vec3 normal = to_normal_ * source_.vertices[vertex].normal;
    const float length = glm::length(normal);
    return {position(vertex), length > 0 ? normal / length : normal, source_.vertices[vertex].uv,
            source_.second_uvs.empty() ? glm::vec2(0) : source_.second_uvs[vertex],
            source_.colors.empty() ? glm::vec4(1) : source_.colors[vertex]};
  }

  glm::dvec2 pixel_at(const End& end) const { return view_.perspective ? pixel_ * end.position.z : pixel_; }

  // Moves an end towards the eye by a little more than its width, so that it shows on a solid copy
  // of its own mesh. Its place on the screen stays.
  End lifted(End end) const {
    const double lift = pixel_at(end).y * (2 * half_width_ + 1);
    const double depth = std::max(end.position.z - lift, near_ + std::abs(near_) * 1e-5);
    if (view_.perspective) end.position *= depth / end.position.z;
    end.position.z = depth;
    return end;
  }

  void add_corner(const End& end, const glm::dvec2& pixels) {
    const glm::dvec3 corner = end.position + glm::dvec3(pixels * pixel_at(end), 0);
    quads_.vertices.push_back({view_.axes * corner, end.normal, end.uv});
    if (!source_.colors.empty()) quads_.colors.push_back(end.color);
    if (!source_.second_uvs.empty()) quads_.second_uvs.push_back(end.second_uv);
  }

  // Square caps close the joints, and make a line of no length a point.
  void add_quad(const End& from, const End& to, const glm::dvec2& heading) {
    const glm::dvec2 along = heading * half_width_;
    const glm::dvec2 across(-along.y, along.x);
    const auto first = static_cast<uint32_t>(quads_.vertices.size());
    const End start = lifted(from);
    const End stop = lifted(to);
    add_corner(start, -along - across);
    add_corner(start, -along + across);
    add_corner(stop, along + across);
    add_corner(stop, along - across);
    for (const uint32_t corner : {0, 1, 2, 0, 2, 3}) quads_.indices.push_back(first + corner);
  }

  const std::vector<glm::dvec2>& shape_of(double radius) const {
    static const std::array kShapes{std::vector<glm::dvec2>{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}},
                                    disc_corners(4), disc_corners(kMostSides / 2), disc_corners(kMostSides)};
    if (!is_round_) return kShapes[0];
    if (radius < (sizes_.are_spaced() ? kLeastRoundSpacedRadius : kLeastRoundRadius)) return kShapes[1];
    return kShapes[radius < kLeastFineRadius ? 2 : 3];
  }

  void add_polygon(const End& centre, double radius) {
    const double unit = view_.perspective ? centre.position.z : view_.scale;
    const glm::dvec2 place(centre.position);
    const glm::dvec2 outside =
        glm::max(view_.low * unit - place, place - view_.high * unit) / pixel_at(centre);
    if (largest_component(outside) > 2 * radius) return;
    const std::vector<glm::dvec2>& shape = shape_of(radius);
    const auto first = static_cast<uint32_t>(quads_.vertices.size());
    for (const glm::dvec2& corner : shape) add_corner(centre, corner * radius);
    for (uint32_t corner = 2; corner < shape.size(); ++corner) {
      for (const uint32_t index : {first, first + corner - 1, first + corner})
        quads_.indices.push_back(index);
    }
  }

  const Mesh& source_;
  const View& view_;
  Winding culled_;
  glm::dmat4 to_view_;
  glm::mat3 to_normal_;
  glm::dvec2 pixel_;  // in perspective, at depth 1
  double half_width_;
  double near_;
  double far_;
  PointSizes sizes_;
  bool is_round_;
  Mesh quads_;
};

void add_points(const Mesh& mesh, StrokeBuilder& builder) {
  std::vector<bool> shown(mesh.vertices.size(), mesh.primitive != Primitive::triangles);
  for (size_t first = 0; mesh.primitive == Primitive::triangles && first < mesh.indices.size(); first += 3) {
    if (builder.is_culled(&mesh.indices[first])) continue;
    for (size_t corner = 0; corner < 3; ++corner) shown[mesh.indices[first + corner]] = true;
  }
  builder.reserve_points();
  for (uint32_t vertex = 0; vertex < shown.size(); ++vertex) {
    if (shown[vertex]) builder.add_point(vertex);
  }
}

// An edge that two triangles share is drawn once.
void add_edges(const Mesh& mesh, StrokeBuilder& builder) {
  std::vector<std::pair<uint32_t, uint32_t>> edges;
  for (size_t triangle = 0; triangle < mesh.primitive_count(); ++triangle) {
    const uint32_t* corners = &mesh.indices[3 * triangle];
    if (builder.is_culled(corners)) continue;
    for (int edge = 0; edge < 3; ++edge) {
      if (!mesh.outline_edges.empty() && (mesh.outline_edges[triangle] >> edge & 1) == 0) continue;
      edges.emplace_back(std::minmax(corners[edge], corners[(edge + 1) % 3]));
    }
  }
  std::sort(edges.begin(), edges.end());
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  builder.reserve(edges.size());
  for (const auto& [from, to] : edges) builder.add_line(from, to);
}

}  // namespace

PointSizes::PointSizes(const Draw& draw, const View& view, int grid)
    : fixed_(draw.stroke_width / 2),
      zoom_(mean_stretch(draw.transform) * (view.perspective ? view.scale : 1) /
            (std::min(view.pixel_size().x, view.pixel_size().y) * grid)),
      perspective_(view.perspective) {
  const PointSpacing* spacing = draw.points.spacing.get();
  if (spacing && spacing->steps.size() == draw.mesh->vertices.size()) spacing_ = spacing;
}

double PointSizes::radius(size_t vertex, double depth) const {
  if (!spacing_) return fixed_;
  return std::clamp(spacing_->radius(vertex) * zoom_ / (perspective_ ? depth : 1), kLeastSpacedRadius,
                    kWidestSpacedRadius);
}

Draw expand_strokes(const Draw& draw, const View& view, int grid) {
  const Mesh& mesh = *draw.mesh;
  StrokeBuilder builder(draw, view, grid);
  if (draw.mode == DrawMode::points) {
    add_points(mesh, builder);
  } else if (mesh.primitive == Primitive::triangles) {
    add_edges(mesh, builder);
  } else {
    builder.reserve(mesh.primitive_count());
    for (size_t first = 0; first < mesh.indices.size(); first += 2) {
      builder.add_line(mesh.indices[first], mesh.indices[first + 1]);
    }
  }
  Draw quads = draw;
  quads.mesh = std::make_shared<const Mesh>(builder.finish());
  quads.support_bounds = std::make_shared<const SupportBounds>(quads.mesh);
  quads.transform = translation(view.eye) * scaling(glm::dvec3(1 / view.scale));
  quads.bounds = transform_bounds(quads.transform, quads.support_bounds->bounds());
  quads.culled = Winding::none;
  return quads;
}

}  // namespace diorama
