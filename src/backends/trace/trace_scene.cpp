#include "backends/trace/trace_scene.h"

#include <tbb/parallel_for_each.h>

#include <algorithm>
#include <bit>

#include "backends/trace/placed_triangle.h"

namespace diorama::trace {
namespace {

// The share of a hit's distance by which one step of DepthBias brings it nearer.
constexpr double kLeastDecalStep = 1.0 / (1 << 18);
constexpr double kDecalStepInPixels = 1.0 / 32;
constexpr int kMostStackedSteps = 16;
// Of two faces in one place that are wound both ways, the one that would be drawn wins by a few roundings.
constexpr double kTwinLead = 1.0 / (1 << 21);

constexpr size_t kMostLooseTriangles = 1 << 15;  // they are sorted anew in each frame

// Flat, or so near it that the inverse would lose a float's precision.
bool is_singular(const glm::dmat3& linear) {
  const double longest = std::max({glm::length(linear[0]), glm::length(linear[1]), glm::length(linear[2])});
  return !(longest > 0 && std::abs(glm::determinant(linear / longest)) > 1e-12);
}

glm::dmat3 baked_part(const Draw& draw) {
  const glm::dmat3 linear(draw.transform);
  return is_singular(linear) ? linear : glm::dmat3(1);
}

std::vector<const Draw*> traced_draws(const Frame& frame) {
  std::vector<const Draw*> draws;
  for (const Draw& draw : *frame.draws) {
    if (!draw.indices().empty()) draws.push_back(&draw);
  }
  if (frame.ground) draws.push_back(frame.ground.get());
  return draws;
}

int32_t rays_that_see(const Draw& draw, bool is_ground) {
  const shader::MaterialFeatures& features = draw.material->features;
  if (features.shadow_catcher) return kCameraRay | kSeeThroughRay;
  constexpr int32_t kImageRays = kCameraRay | kSeeThroughRay | kSharpRay;
  if (draw.mode != DrawMode::solid) return kImageRays;
  if (draw.casts_shadows) return kRayKinds;
  // An emitter has to be found both ways, or multiple importance sampling would lose a share of its light.
  return is_ground || features.emissive ? kImageRays | kScatteredRay : kImageRays;
}

int32_t rays_stopped_by(const ShaderMaterial& material) {
  const shader::MaterialFeatures& features = material.features;
  if (material.blend_mode != BlendMode::opaque || (features.transmission && !features.volume)) return 0;
  return features.transmission || features.glass ? kScatteredRay : kScatteredRay | kLightRay;
}

// `lift` is added to the steps of both sides.
void set_sides(const Draw& draw, const View& view, bool mirrors, int lift, Instance& instance) {
  const double pixel = view.render_pixel().y;
  const double step = std::clamp(pixel * kDecalStepInPixels, kLeastDecalStep, 1e-3);
  for (const int back : {0, 1}) {
    const Winding seen = (back == 1) != mirrors ? Winding::clockwise : Winding::counterclockwise;
    const int steps =
        seen == Winding::clockwise ? draw.depth_bias.clockwise : draw.depth_bias.counterclockwise;
    const double lead = draw.culled == opposite(seen) ? kTwinLead : 0;
    instance.distance_factors[back] = static_cast<float>(std::max(1 - (steps + lift) * step - lead, 0.5));
    if (draw.culled == seen) instance.culled_side = kFrontSide << back;
  }
}

InstanceShading shading_of(const Draw& draw, const InstanceTransform& placed) {
  InstanceShading shading{{}, {}, &draw, draw.mesh->vertices.data(), draw.indices().data()};
  for (int column = 0; column < 3; ++column) {
    shading.to_render[column] = {placed.position[column], placed.handedness};
    shading.to_normal[column] = {placed.normal[column], 0};
  }
  return shading;
}

void add_loose_triangles(const Draw& draw, const View& view, uint32_t instance,
                         std::vector<NumberedTriangle>& loose) {
  const glm::dmat4 transform = view.render_from(draw.transform);
  for (uint32_t triangle = 0; triangle < draw.indices().size() / 3; ++triangle) {
    const auto [a, b, c] = PlacedTriangle(draw, transform, triangle).corners;
    loose.push_back({{glm::vec3(a), glm::vec3(b), glm::vec3(c)}, instance << kLooseTriangleBits | triangle});
  }
}

// Returns its box in render space.
Bounds attach_tree(const Draw& draw, const View& view, const MeshBvh& tree, Instance& instance) {
  const glm::dmat4 placing =
      is_singular(glm::dmat3(draw.transform)) ? translation(draw.transform[3]) : draw.transform;
  const glm::dmat4 render_from_local = view.render_from(placing) * tree.mesh_from_local;
  instance.local_from_render = glm::inverse(render_from_local);
  instance.nodes = tree.nodes.data();
  instance.triangles = tree.triangles.data();
  return transform_bounds(render_from_local, tree.bounds);
}

using GroupNumbers = std::map<std::pair<const ShaderMaterial*, std::array<float, 4>>, uint32_t>;

// For each instance in turn.
void join_material_group(const Draw& draw, const InstanceTransform& placed, GroupNumbers& numbers,
                         TraceScene& scene) {
  const shader::MaterialFeatures& features = draw.material->features;
  const glm::vec4 ramp = features.world_ramp || features.screen_ramp ? placed.ramp_plane : glm::vec4(0);
  const auto [group, is_new] =
      numbers.try_emplace({draw.material.get(), {ramp.x, ramp.y, ramp.z, ramp.w}}, scene.groups.size());
  scene.group_keys.push_back(group->second - kBlocked);
  if (!is_new) return;
  scene.groups.push_back({draw.material.get(), ramp});
  scene.has_glass |= features.transmission || features.glass;
  scene.has_volumes |= features.volume;
  scene.has_catcher |= features.shadow_catcher;
}

}  // namespace

std::vector<const MeshBvh*> BvhCache::update(const std::vector<const Draw*>& draws) {
  std::map<Key, MeshBvh> used;
  std::vector<const MeshBvh*> trees;
  std::vector<std::pair<const Draw*, MeshBvh*>> missing;
  size_t loose = 0;
  for (const Draw* draw : draws) {
    const size_t triangles = draw->indices().size() / 3;
    if (triangles <= 1 << kLooseTriangleBits && (loose += triangles) <= kMostLooseTriangles) {
      trees.push_back(nullptr);
      continue;
    }
    const Key key{draw->mesh, draw->subset, std::bit_cast<std::array<double, 9>>(baked_part(*draw))};
    used.insert(trees_.extract(key));
    const auto [entry, is_new] = used.try_emplace(key);
    if (is_new) missing.emplace_back(draw, &entry->second);
    trees.push_back(&entry->second);
  }
  trees_.clear();
  tbb::parallel_for_each(missing, [](const std::pair<const Draw*, MeshBvh*>& job) {
    const Draw& draw = *job.first;
    *job.second = build_mesh_bvh(draw.mesh->vertices, draw.indices(), baked_part(draw));
  });
  trees_.swap(used);
  return trees;
}

TraceScene BvhCache::scene_of(const Frame& frame) {
  const std::vector<const Draw*> draws = traced_draws(frame);
  const std::vector<const MeshBvh*> trees = update(draws);
  // Blended faces in one plane lie in the order of their draws, the last on top.
  std::vector<int> lifts;
  lifts.reserve(draws.size());
  for (int stacked = 0; const Draw* draw : draws)
    lifts.push_back(draw->is_stacked ? stacked++ % kMostStackedSteps : 0);

  TraceScene scene;
  scene.instances.resize(draws.size());
  scene.shading.resize(draws.size());
  std::vector<BoxedInstance> boxes;
  std::vector<NumberedTriangle> loose;
  GroupNumbers group_numbers;
  for (uint32_t index = 0; index < draws.size(); ++index) {
    const Draw& draw = *draws[index];
    Instance& instance = scene.instances[index];
    const InstanceTransform placed = place(draw, frame.view);
    const bool mirrors = placed.handedness < 0;
    scene.shading[index] = shading_of(draw, placed);
    join_material_group(draw, placed, group_numbers, scene);
    instance.seen_by = rays_that_see(draw, &draw == frame.ground.get());
    instance.stops = rays_stopped_by(*draw.material);
    set_sides(draw, frame.view, mirrors, lifts[index], instance);
    for (const float factor : instance.distance_factors) scene.slack = std::max(scene.slack, 1 / factor);
    if (trees[index]) {
      boxes.push_back({attach_tree(draw, frame.view, *trees[index], instance), index});
      scene.stack_size = std::max(scene.stack_size, trees[index]->stack_size);
    } else {
      instance.is_mirrored = mirrors;
      add_loose_triangles(draw, frame.view, index, loose);
    }
  }
  scene.top = build_top_bvh(boxes, loose);
  scene.stack_size += scene.top.stack_size;
  return scene;
}

}  // namespace diorama::trace
