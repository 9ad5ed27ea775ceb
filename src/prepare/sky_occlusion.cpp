#include "prepare/sky_occlusion.h"

#include <algorithm>

#include "prepare/extent.h"

namespace diorama {
namespace {

constexpr double kLeastFloorWidths = 4;  // of what stands on it
constexpr double kFewestCells = 28'000;
constexpr double kPixelsInCell = 20;  // of the whole image, at least

bool is_floor(const Draw& draw) { return draw.material->features.floor; }

// Of the subject, without its floor.
Bounds standing_bounds(const Layout& layout) {
  Extent extent;
  for (const Draw& draw : layout.subject()) {
    if (!is_floor(draw)) extent.add(draw);
  }
  return extent.empty() ? Bounds() : extent.bounds();
}

const Draw* floor_of(const Moment& moment) {
  const Draws& draws = moment.layout->draws;
  const auto floor = std::ranges::find_if(draws, is_floor);
  return floor != draws.end() ? &*floor : moment.ground.get();
}

// A shadow catcher stands for a floor that the environment shows already.
double albedo_of(const ShaderMaterial& material) {
  if (material.features.shadow_catcher) return 1;
  glm::vec3 color = material.block.color;
  if (const auto& texture = material.maps[kBaseColorMap].sampler.texture)
    color *= glm::vec3(decode_texel(texture->texels[texture->level_starts.back()], texture->encoding));
  return std::min((color.x + color.y + color.z) / 3.0, 1.0);
}

}  // namespace

void mark_floor(Draws& draws) {
  const auto footprint = [](const Draw& draw) { return draw.bounds.size().x * draw.bounds.size().z; };
  const auto widest = std::ranges::max_element(draws, {}, footprint);
  if (draws.size() < 2 || widest->mode != DrawMode::solid || !widest->casts_shadows) return;
  Extent others;
  for (const Draw& draw : draws) {
    if (&draw != &*widest) others.add(draw);
  }
  const Bounds rest = others.bounds();
  const Bounds& floor = widest->bounds;
  const double longest = largest_component(rest.size());
  const bool is_wide = std::min(floor.size().x, floor.size().z) >= kLeastFloorWidths * longest;
  const bool is_under = floor.max.y <= rest.min.y + 0.02 * longest && floor.min.x < rest.min.x &&
                        floor.max.x > rest.max.x && floor.min.z < rest.min.z && floor.max.z > rest.max.z;
  if (!is_wide || !is_under || floor.size().y > longest) return;
  ShaderMaterial material = *widest->material;
  material.features.floor = true;
  widest->material = std::make_shared<const ShaderMaterial>(material);
}

std::shared_ptr<const SkyOcclusion> SkyOcclusion::plan(const Timeline& timeline, const Moment& first) {
  const Scene& scene = timeline.scene;
  if (scene.is_traced || !(scene.occlusion || (scene.ground && scene.ground->contact_shadow))) return nullptr;
  const auto is_solid = [](const Draw& draw) { return draw.mode == DrawMode::solid; };
  if (std::ranges::none_of(first.layout->draws, is_solid)) return nullptr;
  if (!(largest_component(standing_bounds(*first.layout).size()) > 0)) return nullptr;
  return std::make_shared<const SkyOcclusion>(first, moves_as_one(scene, timeline.assets));
}

SkyOcclusion::SkyOcclusion(const Moment& first, bool is_rigid)
    : first_{.layout = first.layout, .ground = first.ground},
      keys_(first.scene->occlusion),
      is_rigid_(is_rigid) {}

SkyOcclusion::Resolution& SkyOcclusion::resolution_for(const Frame& frame) const {
  size_t level = 0;
  double cells = kFewestCells;
  for (; level + 1 < resolutions_.size() && 2 * cells * kPixelsInCell <= 1.0 * frame.width * frame.height;
       ++level)
    cells *= 2;
  if (keys_) cells *= keys_->detail * keys_->detail;
  Resolution& resolution = resolutions_[level];
  tbb::collaborative_call_once(resolution.measuring, [&] {
    resolution.lattice = choose_lattice(first_.layout->subject(), standing_bounds(*first_.layout), cells);
  });
  return resolution;
}

OcclusionTable SkyOcclusion::bake(const Moment& moment, const OcclusionLattice& lattice,
                                  bool with_floor) const {
  Bounds bounds = standing_bounds(*moment.layout);
  if (bounds.empty()) bounds.add(lattice.anchor);
  bounds.add(bounds.min + lattice.cell);
  std::optional<OcclusionFloor> floor;
  if (with_floor) floor = {floor_of(moment)->bounds.max.y, albedo_of(*floor_of(moment)->material)};
  return bake_occlusion(moment.layout->subject(), bounds, lattice, floor, keys_.has_value());
}

void SkyOcclusion::add_to(const Moment& moment, Frame& frame) const {
  const View& view = frame.view;
  const Draw* floor = floor_of(is_rigid_ ? first_ : moment);
  const bool with_floor =
      floor && (view.perspective ? view.eye.y >= floor->bounds.max.y : view.axes[2].y <= 0);
  Resolution& resolution = resolution_for(frame);
  Baked& kept = resolution.baked[with_floor ? 1 : 0];
  if (is_rigid_)
    tbb::collaborative_call_once(kept.once,
                                 [&] { kept.table = bake(first_, resolution.lattice, with_floor); });
  const OcclusionTable table = is_rigid_ ? kept.table : bake(moment, resolution.lattice, with_floor);

  glm::dmat4 world_from_render = translation(view.eye) * scaling(glm::dvec3(1 / view.scale));
  if (is_rigid_) world_from_render = glm::inverse(moment.object_turn) * world_from_render;
  const glm::dmat4 cell_rows = glm::transpose(table.cells_from_world * world_from_render);
  const glm::dmat4 floor_rows = glm::transpose(table.floor_from_world * world_from_render);
  const OcclusionKeys keys = keys_.value_or(OcclusionKeys{});
  frame.scene.occlusion = {.x_row = cell_rows[0],
                           .y_row = cell_rows[1],
                           .z_row = cell_rows[2],
                           .floor_u_row = floor_rows[0],
                           .floor_v_row = floor_rows[2],
                           .bricks = table.bricks,
                           .cell = static_cast<float>(1 / glm::length(glm::dvec3(cell_rows[0]))),
                           .strength = static_cast<float>(keys.strength),
                           .bounce = static_cast<float>(keys.bounce),
                           .unused = {}};
  frame.tables[shader::kOcclusionTable] = table.texture;
  frame.features.occlusion = keys_.has_value();
  frame.features.sky_shadow = true;
}

}  // namespace diorama
