#include "frame/strokes.h"

#include <atomic>
#include <numbers>

#include "base/contract.h"
#include "base/math.h"
#include "base/parallel.h"

namespace diorama {
namespace {

// Below these radii, in pixels, a square looks the same. Spaced points hide each other's corners.
constexpr double kLeastRoundRadius = 2;
constexpr double kLeastRoundSpacedRadius = 3.5;
constexpr double kLeastFineRadius = 6;
constexpr int kFanBits = 3;

// It has the area of the unit disc.
PointOutline disc_outline(int sides) {
  const double radius = std::sqrt(2 * math::kPi / (sides * math::sin_degrees(360.0 / sides)));
  PointOutline outline{.sides = sides};
  for (int side = 0; side < sides; ++side) {
    const double angle = 360 * (side + 0.5) / sides;
    outline.corners[side] = radius * glm::dvec2(math::cos_degrees(angle), math::sin_degrees(angle));
  }
  return outline;
}

const PointOutline& square_outline(bool is_round, bool is_spaced) {
  static const PointOutline kRound = disc_outline(4);
  static const PointOutline kSpaced{4, {{{1, 1}, {-1, 1}, {-1, -1}, {1, -1}}}};
  return is_round ? kRound : is_spaced ? kSpaced : kFixedSquare;
}

StrokeSpace stroke_space(const Draw& draw, const View& view, int grid, bool is_spaced) {
  return {.from_object = view.along_axes_from(draw.transform),
          .to_render = view.axes,
          .perspective = view.perspective,
          .low = view.low * view.window_scale(),
          .high = view.high * view.window_scale(),
          .pixel = view.render_pixel() * static_cast<double>(grid),
          .near = view.near * view.scale,
          .far = view.far * view.scale,
          .lift = is_spaced ? 0 : draw.stroke_width + 1};
}

Buffer<uint8_t> find_shown(const Strokes& strokes, Winding culled) {
  const Mesh& mesh = *strokes.mesh;
  const uint32_t* of_corners = strokes.edges ? strokes.edges->of_corners.data() : mesh.indices.data();
  Buffer<uint8_t> shown(strokes.count, 0);
  for_each_index(mesh.primitive_count(), [&](size_t triangle) {
    const auto corner = [&](size_t k) {
      return transform_point(strokes.space.from_object,
                             mesh.vertices[mesh.indices[3 * triangle + k]].position);
    };
    const glm::dvec3 a = corner(0);
    const glm::dvec3 normal = glm::cross(corner(1) - a, corner(2) - a);
    const bool clockwise = (strokes.space.perspective ? glm::dot(normal, a) : normal.z) > 0;
    if (clockwise == (culled == Winding::clockwise)) return;
    for (const uint32_t stroke : std::span(of_corners + 3 * triangle, 3)) {
      if (stroke != WireEdges::kDiagonal) std::atomic_ref(shown[stroke]).store(1, std::memory_order_relaxed);
    }
  });
  return shown;
}

}  // namespace

PointSizes::PointSizes(const Draw& draw, const View& view, int grid)
    : fixed(draw.stroke_width / 2),
      zoom(mean_stretch(draw.transform) * (view.perspective ? view.scale : 1) /
           (std::min(view.pixel_size().x, view.pixel_size().y) * grid)) {
  if (draw.points.spacing && draw.points.spacing->steps.size() == draw.mesh->vertices.size())
    spacing = draw.points.spacing;
}

Strokes::Strokes(const Draw& draw, const View& view, int grid, std::shared_ptr<const WireEdges> known_edges)
    : mesh(draw.mesh),
      to_normal(place(draw, view).normal),
      sizes(draw, view, grid),
      is_round(draw.points.is_round),
      square(&square_outline(is_round, sizes.spacing != nullptr)),
      least_disc(!is_round       ? std::numeric_limits<double>::infinity()
                 : sizes.spacing ? kLeastRoundSpacedRadius
                                 : kLeastRoundRadius) {
  DIORAMA_ASSERT(draw.mode != DrawMode::solid && !draw.strokes);
  space = stroke_space(draw, view, grid, sizes.spacing != nullptr);
  const bool has_faces = mesh->primitive == Primitive::triangles;
  if (draw.mode == DrawMode::points) {
    count = static_cast<uint32_t>(mesh->vertices.size());
    if (reach() >= least_disc) fan_bits = kFanBits;
  } else {
    if (has_faces)
      edges =
          known_edges ? std::move(known_edges) : std::make_shared<const WireEdges>(list_wire_edges(*mesh));
    const Buffer<uint32_t>& list = has_faces ? edges->ends : mesh->indices;
    ends = list.data();
    count = static_cast<uint32_t>(list.size() / 2);
  }
  if (has_faces && draw.culled != Winding::none) shown = find_shown(*this, draw.culled);
}

const PointOutline& Strokes::shape_of(double radius) const {
  static const std::array kDiscs{disc_outline(PointOutline::kMostSides / 2),
                                 disc_outline(PointOutline::kMostSides)};
  return radius >= least_disc ? kDiscs[radius < kLeastFineRadius ? 0 : 1] : *square;
}

double Strokes::reach() const {
  return ends ? sizes.fixed * std::numbers::sqrt2 : sizes.spacing ? PointSizes::kWidestSpaced : sizes.fixed;
}

}  // namespace diorama
