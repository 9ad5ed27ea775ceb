#include "frame/draw_calls.h"

namespace diorama {
namespace {

constexpr float kLeastVisibleOpacity = 0.5f / 255;
constexpr float kLeastCastingOpacity = 0.5f;

DrawCall unblended(DrawCall call, float cutoff) {
  if (call.blend_mode != BlendMode::blended) return call;
  call.blend_mode = BlendMode::masked;
  call.cutoff = cutoff;
  return call;
}

// Whether glass lets light through all of a material, through some of it as its maps say, or through none.
enum class Clear { nowhere, in_places, everywhere };

Clear where_clear(const ShaderMaterial& material) {
  if (!material.features.transmission) return Clear::nowhere;
  const float transmission = material.block.layers.transmission;
  const bool has_metal_map =
      material.block.metallic > 0 && material.maps[kMetallicRoughnessMap].sampler.texture;
  const float most = transmission * (has_metal_map ? 1 : 1 - material.block.metallic);
  if (most < shader::kLeastClearTransmission) return Clear::nowhere;
  return has_metal_map || material.maps[kTransmissionMap].sampler.texture ? Clear::in_places
                                                                          : Clear::everywhere;
}

DrawCall without_glass(DrawCall call) {
  if (where_clear(*call.draw->material) == Clear::nowhere) return call;
  if (call.blend_mode == BlendMode::opaque) call.cutoff = 0;
  call.blend_mode = BlendMode::masked;
  call.skips_glass = true;
  return call;
}

}  // namespace

DrawCall whole_draw(const Draw& draw) {
  return {&draw,
          draw.strokes ? std::span<const uint32_t>() : draw.indices(),
          draw.material->blend_mode,
          draw.material->cutoff,
          draw.culled,
          draw.depth_bias};
}

// Sunk by a step, a stacked draw's texels hide nothing of their own plane, and are drawn again in its order.
DrawCall opaque_texels(const Draw& draw) {
  DrawCall call = unblended(whole_draw(draw), 1);
  if (draw.is_stacked) call.depth_bias = {-1, -1};
  return call;
}

std::vector<DrawCall> aov_draw_calls(const Frame& frame) {
  std::vector<DrawCall> calls;
  const auto add = [&](const Draw& draw) {
    if (draw.mesh->indices.empty() || draw.is_annotation || draw.material->features.shadow_catcher) return;
    calls.push_back(unblended(whole_draw(draw), kLeastVisibleOpacity));
  };
  for (const Draw& draw : *frame.draws) add(draw);
  if (frame.ground) add(*frame.ground);
  return calls;
}

bool casts_shadow(const Draw& draw) {
  return draw.casts_shadows && draw.mode == DrawMode::solid &&
         where_clear(*draw.material) != Clear::everywhere;
}

std::vector<DrawCall> shadow_draw_calls(const Draws& draws, const View& view) {
  const auto planes = view.planes();
  std::vector<DrawCall> calls;
  for (const Draw& draw : draws) {
    if (!casts_shadow(draw) || !may_be_inside(planes, draw.bounds)) continue;
    calls.push_back(without_glass(unblended(whole_draw(draw), kLeastCastingOpacity)));
    calls.back().culled = Winding::none;
  }
  return calls;
}

}  // namespace diorama
