#include "prepare/feature_lines.h"

#include <algorithm>
#include <map>

#include "base/contract.h"
#include "base/parallel.h"

namespace diorama {
namespace {

constexpr double kSteepestFace = 3;  // as a tangent; a line is lifted over no steeper one
constexpr double kRoundedStretch = 1e4;

// A cut-out's edges are not its outline.
bool gets_lines(const Draw& draw) {
  const ShaderMaterial& material = *draw.material;
  const Texture* base = material.maps[kBaseColorMap].sampler.texture.get();
  return draw.mode == DrawMode::solid &&
         (material.blend_mode == BlendMode::opaque || !base || !base->has_alpha);
}

// Equal for transforms that change angles alike: the squares and products of its axes, over their mean
// square.
std::array<double, 6> distortion_of(const glm::dmat3& linear) {
  glm::dmat3 metric = glm::transpose(linear) * linear;
  metric *= kRoundedStretch / std::max(metric[0][0] + metric[1][1] + metric[2][2], 1e-300);
  std::array values{metric[0][0], metric[1][1], metric[2][2], metric[0][1], metric[1][2], metric[2][0]};
  for (double& value : values) value = std::floor(value + 0.5);
  return values;
}

// Chooses one draw's edges for a view, and places their ends along the view's axes, in render units.
class EdgeChooser {
 public:
  EdgeChooser(const Draw& draw, const FeatureEdges& edges, const View& view, double half_width)
      : mesh_(*draw.mesh),
        edges_(edges),
        perspective_(view.perspective),
        to_view_(view.along_axes_from(draw.transform)),
        half_width_(half_width * view.render_pixel().y) {
    // The eye in the mesh's space, in homogeneous coordinates: by Cramer's rule, which a flat transform
    // survives.
    const glm::dmat3 linear(to_view_);
    const glm::dmat3 cofactors(glm::cross(linear[1], linear[2]), glm::cross(linear[2], linear[0]),
                               glm::cross(linear[0], linear[1]));
    const double determinant = glm::determinant(linear);
    const glm::dvec4 eye = perspective_ ? glm::dvec4(-to_view_[3] * cofactors, determinant)
                                        : glm::dvec4(glm::dvec3(0, 0, -1) * cofactors, 0);
    sort_faces(eye);

    const Winding inside =
        (edges.outward > 0) == (determinant > 0) ? Winding::clockwise : Winding::counterclockwise;
    const bool is_outside = !is_cut_open(draw, view) && draw.material->blend_mode == BlendMode::opaque &&
                            !draw.material->features.transmission;
    unseen_ = draw.culled == Winding::none && edges.outward != 0 && is_outside ? inside : draw.culled;
  }

  void add_lines(bool with_outlines, Buffer<glm::vec3>& ends) const {
    for (const MeshEdge& edge : edges_.sharp) {
      if (is_seen(edge.faces[0]) || is_seen(edge.faces[1])) add_line(edge, false, ends);
    }
    if (!with_outlines) return;
    for (const MeshEdge& edge : edges_.smooth) {
      if ((windings_[edge.faces[0]] != windings_[edge.faces[1]]) != edge.is_opposed)
        add_line(edge, true, ends);
    }
  }

 private:
  static bool is_cut_open(const Draw& draw, const View& view) {
    return view.nearest_depth(draw.bounds) < view.near;
  }

  void sort_faces(const glm::dvec4& eye) {
    windings_.resize(mesh_.primitive_count());
    for_each_index(windings_.size(), [&](size_t face) {
      const auto corner = [&](size_t k) {
        return glm::dvec3(mesh_.vertices[mesh_.indices[3 * face + k]].position);
      };
      const glm::dvec3 a = corner(0);
      windings_[face] =
          glm::dot(glm::cross(corner(1) - a, corner(2) - a), glm::dvec3(eye) - a * eye.w) > 0 ? 1 : 0;
    });
  }

  bool is_seen(uint32_t face) const {
    return (windings_[face] != 0 ? Winding::counterclockwise : Winding::clockwise) != unseen_;
  }

  glm::dvec3 at(uint32_t vertex) const { return to_view_ * glm::dvec4(mesh_.vertices[vertex].position, 1); }

  // A line has a width, and the faces beside it would hide part of that. It is therefore lifted by as much
  // as they rise under it, less part of the lift that all lines get. A smooth outline's faces are too steep
  // for that, and it steps off them instead.
  void add_line(const MeshEdge& edge, bool is_outline, Buffer<glm::vec3>& ends) const {
    const std::array points{at(edge.ends[0]), at(edge.ends[1])};
    const glm::dvec3 along = points[1] - points[0];
    if (along == glm::dvec3(0)) return;  // a mesh that is scaled to nothing leaves no dot
    const glm::dvec3 sight =
        perspective_ ? glm::dvec3(unit_or_zero(points[0] + points[1])) : glm::dvec3(0, 0, 1);
    const glm::dvec3 across(unit_or_zero(glm::cross(along, sight)));
    double rise = 0;
    double side = 0;
    for (int k = 0; k < 2; ++k) {
      if (!is_seen(edge.faces[k])) continue;
      const glm::dvec3 wing = at(edge.wings[k]) - points[0];
      const glm::dvec3 normal = glm::cross(along, wing);
      side = std::copysign(1.0, glm::dot(wing, across));
      rise = std::max(rise, side * glm::dot(normal, across) / glm::dot(normal, sight));  // NaN is passed over
    }
    const glm::dvec3 shift = is_outline ? across * -side : sight * (1 - std::min(rise, kSteepestFace));
    for (const glm::dvec3& point : points)
      ends.emplace_back(point + shift * (half_width_ * (perspective_ ? std::max(point.z, 0.0) : 1)));
  }

  const Mesh& mesh_;
  const FeatureEdges& edges_;
  bool perspective_;
  glm::dmat4x3 to_view_;
  double half_width_;         // in perspective, at depth 1
  Buffer<uint8_t> windings_;  // of each triangle: 1 if it is seen counterclockwise
  Winding unseen_;            // culled, or hidden by the rest of a closed mesh
};

}  // namespace

FeatureLines::FeatureLines(const FeatureLineKeys& keys, const Draws& first)
    : keys_(keys), draw_count_(first.size()) {
  ShaderMaterial ink;
  ink.block.color = keys.color;
  ink.block.opacity = 1;
  ink_ = std::make_shared<const ShaderMaterial>(ink);

  std::vector<size_t> places;
  for (size_t place = 0; place < first.size(); ++place) {
    if (gets_lines(first[place])) places.push_back(place);
  }
  shells_ = find_shells(first, places);
  std::map<std::pair<Meshes, std::array<double, 6>>, std::shared_ptr<Found>> known;
  std::vector<std::pair<Found*, glm::dmat3>> distinct;
  for (const Shell& shell : shells_) {
    const glm::dmat3 linear(first[shell[0]].transform);
    const auto [entry, is_new] = known.try_emplace({meshes_of(shell, first), distortion_of(linear)});
    if (is_new) {
      entry->second = std::make_shared<Found>(Found{entry->first.first});
      // What is flattened at first may not stay so.
      distinct.emplace_back(entry->second.get(), glm::determinant(linear) != 0 ? linear : glm::dmat3(1));
    }
    found_.push_back(entry->second);
  }
  for_blocks(distinct.size(), 1, [&](const Block& block) {
    const auto& [found, stretch] = distinct[block.index];
    found->whole = joined(found->parts);
    found->edges = find_feature_edges(*found->whole, stretch, keys.crease_angle);
  });
}

void FeatureLines::add_lines(size_t shell, const Draws& draws, const View& view, int grid,
                             Buffer<glm::vec3>& ends) const {
  const Shell& places = shells_[shell];
  Draw whole = draws[places[0]];
  bool is_faded_out = true;
  for (const size_t place : places) {
    const ShaderMaterial& material = *draws[place].material;
    is_faded_out &= material.blend_mode != BlendMode::opaque && material.block.opacity <= 0;
    whole.bounds.add(draws[place].bounds);
  }
  if (is_faded_out || !may_be_inside(view.planes(), whole.bounds)) return;
  const Found& found = *found_[shell];
  const Meshes parts = meshes_of(places, draws);
  whole.mesh = parts == found.parts ? found.whole : joined(parts);  // a clip may have deformed them
  EdgeChooser(whole, found.edges, view, keys_.width * grid / 2).add_lines(keys_.outlines, ends);
}

std::optional<Draw> FeatureLines::draw(const Draws& draws, const View& view, int grid) const {
  constexpr size_t kShellsInTask = 16;
  DIORAMA_ASSERT(draws.size() == draw_count_);
  std::vector<Buffer<glm::vec3>> ends(block_count(shells_.size(), kShellsInTask));
  for_blocks(shells_.size(), kShellsInTask, [&](const Block& block) {
    for (size_t shell = block.begin; shell < block.end; ++shell)
      add_lines(shell, draws, view, grid, ends[block.index]);
  });
  Mesh lines;
  lines.primitive = Primitive::lines;
  for (const Buffer<glm::vec3>& some : ends) {
    for (const glm::vec3& end : some) {
      lines.indices.push_back(static_cast<uint32_t>(lines.vertices.size()));
      lines.vertices.push_back({end, glm::vec3(0), glm::vec2(0)});
    }
  }
  if (lines.indices.empty()) return std::nullopt;
  Draw result{.mesh = std::make_shared<const Mesh>(std::move(lines)),
              .material = ink_,
              .transform = translation(view.eye) * glm::dmat4(view.axes / view.scale),
              .casts_shadows = false,
              .mode = DrawMode::wireframe,
              .stroke_width = keys_.width};
  result.is_annotation = true;
  result.support_bounds = std::make_shared<const SupportBounds>(result.mesh);
  result.bounds = transform_bounds(result.transform, result.support_bounds->bounds());
  return result;
}

}  // namespace diorama
