// Tracing shadow rays, through cut-outs, blended surfaces and glass.
#pragma once

#include "backends/trace/kernels/bsdf.h"
#include "backends/trace/kernels/stages.h"
#include "backends/trace/kernels/tile_context.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

// No path can find a point, spot or directional light, so glass would cast a black shadow from one. Their
// rays go straight through any glass instead, tinted. Those to the sky and to emitters pass clear windows
// only.
inline HWY_NOINLINE Vec3 shadow_transmittance(Shader& shader, const TileContext& tile,
                                              const MaterialGroup& group, const Rays& rays,
                                              const Hits& hits) {
  const MaterialFeatures& features = shader.features;
  Surface surface(shader, tile.scene, group, rays, hits, 0.0f);
  surface.fragment.pixel = {0.0f, 0.0f};
  Vec3 passing(0.0f);
  if (features.transmission || features.glass) {
    const Bsdf bsdf(shader, surface, {0.0f, kClearAlpha, vec3(0, 1, 0), {0.5f, 0.5f}});
    passing = bsdf.transmitted();
    if (features.volume) {
      const Vec3 leaving = bsdf.layers.transmission * (1.0f - bsdf.point.metallic) *
                           transmittance(absorption_of(shader), hits.distance - rays.after_distance);
      passing = select(surface.is_behind, leaving, passing);
    }
    passing = select(has_any(rays.flags, kLightRay) || bsdf.is_window, passing, Vec3(0.0f));
  }
  if (group.material->blend_mode == BlendMode::opaque) return passing;
  return mix(Vec3(1.0f), passing, coverage(shader, *group.material, surface.fragment));
}

// Traces all the shadow rays that wait, and adds the light of those that arrive.
inline HWY_NOINLINE void trace_shadows(const TileContext& tile) {
  constexpr int kMostLayers = 1 << kStepBits;
  constexpr float kFaintest = 0x1p-26f;
  Workspace& workspace = tile.workspace;
  const ShadowQueue& queue = workspace.shadows_in_hand;
  for (int layer = 0; workspace.shadows.size() > 0; ++layer) {
    std::swap(workspace.shadows, workspace.shadows_in_hand);
    workspace.shadows.resize(0);
    if (layer == kMostLayers) return;
    Buffer<Hit>& found = workspace.shadow_hits.hits;
    found.resize(queue.size());
    find_hits(tile.scene, queue.rays, found.data(), true);
    for (const SortedHits::Run& run : workspace.shadow_hits.sort(tile.scene)) {
      for_each_vector(run.indices, [&](const Aligned<int32_t>& indices, Mask live) HWY_ATTR {
        Gifts gifts;
        gather(queue.payloads.data(), indices, gifts);
        if (!run.group) {
          tile.add(gifts.first_sum, gifts.first, live);
          tile.add(gifts.second_sum, gifts.second, live);
          return;
        }
        Rays rays;
        Hits hits;
        gather(queue.rays.data(), indices, rays);
        gather(found.data(), indices, hits);
        Shader shader(tile.pass.shading, *run.group->material);
        const Vec3 passing = shadow_transmittance(shader, tile, *run.group, rays, hits);
        gifts.first = gifts.first * passing;
        gifts.second = gifts.second * passing;
        enqueue(continued(rays, hits), gifts, live && shader.largest(gifts.first + gifts.second) > kFaintest,
                workspace.shadows);
      });
    }
  }
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
