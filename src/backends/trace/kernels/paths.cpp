// A tile's paths are traced in waves: all rays of a wave, then all their hits, grouped by material.
// CMake compiles this folder once for each instruction set.

#include "backends/trace/kernels/integrator.h"
#include "backends/trace/kernels/shadows.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {
namespace {

const ShaderMaterial kSkyMaterial{};

// Takes each path of a queue to its next surface.
void advance(const TileContext& tile, PathQueue& queue) {
  Workspace& workspace = tile.workspace;
  const bool is_first = &queue == &workspace.camera_paths;
  std::swap(queue, workspace.paths_in_hand);
  queue.resize(0);
  workspace.path_hits.hits.resize(workspace.paths_in_hand.size());
  find_hits(tile.scene, workspace.paths_in_hand.rays, workspace.path_hits.hits.data(), false);
  for (const SortedHits::Run& run : workspace.path_hits.sort(tile.scene)) {
    Shader shader(tile.pass.shading, run.group ? *run.group->material : kSkyMaterial);
    for_each_vector(run.indices, [&](const Aligned<int32_t>& indices, Mask live) HWY_ATTR {
      PathStep step(tile, shader, indices, live, is_first);
      if (!run.group) return step.escape();
      step.meet(*run.group, indices);
      if (workspace.shadows.size() >= kWaveSize) trace_shadows(tile);
    });
  }
}

// Paths of all depths wait in one queue, so that waves stay full until the tile's end.
void trace_tile(const TracePass& pass, const glm::ivec2& corner, const glm::ivec2& size,
                Workspace& workspace) {
  const TileContext tile(pass, workspace, corner);
  Shader shader(pass.shading, kSkyMaterial);
  std::memset(workspace.sums.data(), 0, sizeof(workspace.sums));
  for (PathQueue* queue : {&workspace.camera_paths, &workspace.bounced_paths}) queue->resize(0);
  workspace.shadows.resize(0);
  const int count = size.x * size.y * pass.paths;
  for (int first = 0; first < count; first += kWaveSize / 2) {
    start_paths(shader, tile, size.x, first, std::min<int>(first + kWaveSize / 2, count));
    while (workspace.camera_paths.size() > 0) advance(tile, workspace.camera_paths);
    while (workspace.bounced_paths.size() >= kWaveSize) advance(tile, workspace.bounced_paths);
  }
  while (workspace.bounced_paths.size() > 0) advance(tile, workspace.bounced_paths);
  trace_shadows(tile);
}

void read_sky(const TracePass& pass, const SkyGrid& grid, int row, std::span<glm::vec4> radiances) {
  Shader shader(pass.shading, kSkyMaterial);
  const float v = (static_cast<float>(row) + 0.5f) / static_cast<float>(grid.size.y);
  const Vec2 polar = on_circle(shader, v / 2, 1.0f);
  const float cone_angle = static_cast<float>(1 << grid.level) / shader.scene.sky_texels_per_radian;
  for (int first = 0; first < grid.size.x; first += kLanes) {
    const Real u = (to_real(lane_numbers() + first) + 0.5f) / static_cast<float>(grid.size.x);
    const Vec2 level = on_circle(shader, u - 0.5f, polar.y);
    // Going by way of a direction would smear a little of a sun into the cells round it.
    const Vec3 radiance =
        shader.frame_features.cube_environment
            ? shader.sky_radiance({level.x, polar.x, level.y}, cone_angle)
            : shader.sample_table(
                  kSkyTable,
                  shader.sky_texel(shader.sky_level(static_cast<float>(grid.level)), {{0.0f, 0.0f}, {u, v}}));
    Aligned<glm::vec4> lanes;
    store_records({radiance, 1.0f}, lanes);
    std::copy_n(lanes.begin(), std::min(grid.size.x - first, kLanes), &radiances[first]);
  }
}

void read_emission(const TracePass& pass, SortedHits& sorted, std::span<glm::vec4> radiances) {
  const Rays any_ray{Vec3(0.0f), 0.0f, vec3(0, 0, 1), 0, 0.0f, 0, 0, 0};
  for (const SortedHits::Run& run : sorted.sort(*pass.scene)) {
    const ShaderMaterial& material = *run.group->material;
    Shader shader(pass.shading, material);
    for_each_vector(run.indices, [&](const Aligned<int32_t>& indices, Mask /*live*/) HWY_ATTR {
      Hits hits;
      gather(sorted.hits.data(), indices, hits);
      const Surface surface(shader, *pass.scene, *run.group, any_ray, hits, 0.0f);
      Vec3 radiance =
          material.block.emissive * shader.xyz(shader.map_or_white(kEmissiveMap, surface.fragment));
      if (material.blend_mode != BlendMode::opaque)
        radiance = radiance * coverage(shader, material, surface.fragment);
      Aligned<glm::vec4> lanes;
      store_records({radiance, 0.0f}, lanes);
      for (int lane = 0; lane < kLanes; ++lane) radiances[indices[lane]] = lanes[lane];
    });
  }
}

}  // namespace

extern const Kernels kKernels{find_hits, read_sky,       read_emission,   trace_tile,
                              denoise,   resolve_colors, resolve_radiance};

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
