#include "prepare/subject.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "prepare/camera.h"
#include "prepare/strays.h"
#include "scene/hierarchy.h"

namespace diorama {
namespace {

constexpr double kEmptyGrowth = 20;  // strays that make the scene this many times as long leave it a dot

// Whether its transform squeezes all its triangles into a line or a point.
bool is_collapsed(const Draw& draw) {
  constexpr double kRounding = 1e-14;
  if (draw.mode != DrawMode::solid) return false;
  glm::dmat3 sides(draw.transform);
  for (int axis = 0; axis < 3; ++axis) sides[axis] *= draw.support_bounds->bounds().size()[axis];
  const auto is_flat = [&](int a, int b) {
    return glm::length(glm::cross(sides[a], sides[b])) <=
           kRounding * glm::length(sides[a]) * glm::length(sides[b]);
  };
  return is_flat(0, 1) && is_flat(1, 2) && is_flat(2, 0);
}

bool is_clear(const Draw& draw) {
  const ShaderMaterial& material = *draw.material;
  if (material.blend_mode == BlendMode::opaque) return false;
  const Texture* base = material.maps[kBaseColorMap].sampler.texture.get();
  const auto has_no_alpha = [](const glm::vec4& color) { return color.w <= 0; };
  const bool is_empty = (base && base->is_clear) || (material.features.vertex_colors &&
                                                     std::ranges::all_of(draw.mesh->colors, has_no_alpha));
  const float most = is_empty ? 0 : material.block.opacity;
  return material.blend_mode == BlendMode::masked ? most < material.cutoff : most <= 0;
}

// Calls visit(vertex) for the corners of every `step`th triangle, if it has an area.
template <class Visit>
void for_corners_with_area(const Mesh& mesh, size_t step, const Visit& visit) {
  for (size_t first = 0; first < mesh.indices.size(); first += 3 * step) {
    const auto at = [&](size_t corner) {
      return glm::dvec3(mesh.vertices[mesh.indices[first + corner]].position);
    };
    if (glm::cross(at(1) - at(0), at(2) - at(0)) == glm::dvec3(0)) continue;
    for (size_t corner = 0; corner < 3; ++corner) visit(mesh.indices[first + corner]);
  }
}

// Null unless triangles of no area make the mesh's box longer by a quarter, which a sample mostly rules out.
std::shared_ptr<const SupportBounds> bounds_of_areas(const Draw& draw) {
  constexpr size_t kSamples = 128;
  const Mesh& mesh = *draw.mesh;
  const auto is_about_whole = [&](const Bounds& box) {
    return !box.empty() && 1.25 * diagonal(box) >= diagonal(draw.support_bounds->bounds());
  };
  Bounds sampled;
  for_corners_with_area(mesh, mesh.primitive_count() / kSamples + 1,
                        [&](uint32_t vertex) { sampled.add(mesh.vertices[vertex].position); });
  if (is_about_whole(sampled)) return nullptr;
  std::vector<bool> used(mesh.vertices.size());
  for_corners_with_area(mesh, 1, [&](uint32_t vertex) { used[vertex] = true; });
  auto bounds = std::make_shared<const SupportBounds>(draw.mesh, std::move(used));
  return is_about_whole(bounds->bounds()) ? nullptr : bounds;
}

bool is_framed(const Camera& camera) {
  return (!camera.target && !camera.from_file && !camera.pose) || needs_distance(camera) ||
         needs_height(camera);
}

// The draws of one entry of `meshes` that count so far.
struct PlacedModel {
  const SceneMesh* mesh = nullptr;
  std::vector<size_t> places{};
  Draws draws{};
  std::optional<Strays> strays{};
};

// Whether strays would leave the picture all but empty, which other meshes may prevent.
bool is_dwarfed_by_strays(const std::map<uint32_t, PlacedModel>& models) {
  Bounds whole;
  Bounds rest;
  for (const auto& [id, model] : models) {
    Bounds own;
    for (const Draw& draw : model.draws) own.add(draw.bounds);
    whole.add(own);
    rest.add(model.strays ? model.strays->rest : own);
  }
  return diagonal(whole) >= kEmptyGrowth * diagonal(rest);
}

void warn_of_strays(const PlacedModel& model, Diagnostics& warnings) {
  const Diagnostic warning{
      Severity::warning,
      {.file = model.mesh->file.string()},
      fmt::format("framing leaves out {} far from the rest of the model, which would be a dot otherwise; set "
                  "camera.strays to \"ignore\" to accept this, or to \"frame\" to show all",
                  model.strays->count == 1
                      ? std::string("1 stray point, line or triangle")
                      : fmt::format("{} stray points, lines or triangles", model.strays->count))};
  if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
}

}  // namespace

Omissions::Omissions(const Scene& scene, const Draws& first, Diagnostics& warnings)
    : fades_(scene.animation && std::ranges::any_of(scene.animation->tracks, [](const Track& track) {
               return track.path.ends_with(".opacity") || track.path.ends_with(".alpha_cutoff");
             })) {
  omit_flat_triangles(first);
  if (scene.camera.strays != StrayPolicy::frame) omit_strays(scene, first, warnings);
  any_ = !trimmed_.empty();
  for (size_t place = 0; place < first.size() && !any_; ++place) any_ = !counts(place, first[place]);
}

void Omissions::omit_flat_triangles(const Draws& draws) {
  std::map<const Mesh*, std::shared_ptr<const SupportBounds>> known;
  for (size_t place = 0; place < draws.size(); ++place) {
    const Draw& draw = draws[place];
    if (draw.mode != DrawMode::solid) continue;
    const auto [entry, is_new] = known.try_emplace(draw.mesh.get());
    if (is_new) entry->second = bounds_of_areas(draw);
    if (entry->second)
      trimmed_[place] = {draw.mesh, entry->second->bounds().empty() ? nullptr : entry->second};
  }
}

void Omissions::omit_strays(const Scene& scene, const Draws& draws, Diagnostics& warnings) {
  const std::vector<MeshNode> nodes = flatten_meshes(scene);
  // A clip may bring near what is far off in its first frame.
  const auto is_searched = [&](const SceneMesh* mesh) {
    return !mesh->file.empty() && !mesh->clip && (mesh->fit || is_framed(scene.camera));
  };
  if (std::ranges::none_of(nodes, is_searched, &MeshNode::mesh)) return;
  std::map<uint32_t, PlacedModel> models;
  for (size_t place = 0; place < draws.size(); ++place) {
    if (!counts(place, draws[place])) continue;
    PlacedModel& model = models[draws[place].mesh_id];
    model.mesh = nodes[draws[place].mesh_id - 1].mesh;
    model.places.push_back(place);
    trim(place, model.draws.emplace_back(draws[place]));
  }

  const bool is_asked = scene.camera.strays == StrayPolicy::ignore;
  std::set<std::pair<const Mesh*, size_t>> clean;  // so that a file's further copies are not searched
  for (auto& [id, model] : models) {
    const std::pair key(model.draws.front().mesh.get(), model.draws.size());
    if (!is_searched(model.mesh) || clean.contains(key)) continue;
    model.strays = find_strays(model.draws, is_asked ? 1 : kEmptyGrowth);
    if (!model.strays) clean.insert(key);
  }
  const bool spoils_scene = is_asked || is_dwarfed_by_strays(models);
  for (auto& [id, model] : models) {
    if (!model.strays || !(spoils_scene || model.mesh->fit)) continue;
    if (!is_asked) warn_of_strays(model, warnings);
    for (size_t part = 0; part < model.draws.size(); ++part) {
      std::vector<bool>& kept = model.strays->kept[part];
      if (kept.empty()) continue;
      const std::shared_ptr<const Mesh>& mesh = model.draws[part].mesh;
      const auto bounds = std::make_shared<const SupportBounds>(mesh, kept);
      trimmed_[model.places[part]] = {mesh, bounds->bounds().empty() ? nullptr : bounds, std::move(kept)};
    }
  }
}

void Omissions::trim(size_t place, Draw& draw) const {
  const auto found = trimmed_.find(place);
  if (found == trimmed_.end() || !found->second.bounds) return;
  const Trimmed& trimmed = found->second;
  if (draw.mesh == trimmed.mesh) {
    draw.support_bounds = trimmed.bounds;
  } else if (draw.mesh->vertices.size() == trimmed.kept.size()) {
    draw.support_bounds = std::make_shared<const SupportBounds>(draw.mesh, trimmed.kept);
  }
  draw.bounds = transform_bounds(draw.transform, draw.support_bounds->bounds());
}

bool Omissions::counts(size_t place, const Draw& draw) const {
  if (is_collapsed(draw) || (!fades_ && is_clear(draw))) return false;
  const auto found = trimmed_.find(place);
  if (found == trimmed_.end()) return true;
  const Trimmed& trimmed = found->second;
  return trimmed.bounds || (draw.mesh != trimmed.mesh && trimmed.kept.empty());
}

std::optional<Draws> Omissions::apply(size_t place, std::span<Draw> draws) const {
  std::vector<bool> is_counted(draws.size());
  for (size_t index = 0; index < draws.size(); ++index) {
    is_counted[index] = counts(place + index, draws[index]);
    trim(place + index, draws[index]);
  }
  const size_t count = std::count(is_counted.begin(), is_counted.end(), true);
  if (count == 0 || count == draws.size()) return std::nullopt;
  Draws counted;
  for (size_t index = 0; index < draws.size(); ++index) {
    if (is_counted[index]) {
      counted.push_back(draws[index]);
    } else {
      draws[index].casts_shadows = false;
    }
  }
  return counted;
}

}  // namespace diorama
