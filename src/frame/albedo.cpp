#include "frame/albedo.h"

#include <map>

#include "frame/draw_calls.h"

namespace diorama {
namespace {

ShaderMaterial unlit(ShaderMaterial material) {
  const shader::MaterialFeatures lit = material.features;
  const BoundMap base = material.maps[kBaseColorMap];
  material.maps = {};
  material.maps[kBaseColorMap] = base;
  material.features = {};
  material.features.shadow_catcher = lit.shadow_catcher;  // which aov_draw_calls leaves out
  material.features.vertex_colors = lit.vertex_colors;
  material.features.uniform_opacity = lit.uniform_opacity;
  material.features.world_ramp = lit.world_ramp;
  material.features.screen_ramp = lit.screen_ramp;
  material.features.resamples_cut_out = lit.resamples_cut_out;
  material.features.anisotropic_filter = lit.anisotropic_filter;
  material.features.maps = base.sampler.texture != nullptr;
  material.features.second_uvs = material.features.maps && base.second_uvs;
  return material;
}

}  // namespace

Frame albedo_frame(const Frame& frame) {
  std::map<const ShaderMaterial*, std::shared_ptr<const ShaderMaterial>> materials;
  const auto without_light = [&](Draw draw) {
    std::shared_ptr<const ShaderMaterial>& material = materials[draw.material.get()];
    if (!material) material = std::make_shared<const ShaderMaterial>(unlit(*draw.material));
    draw.material = material;
    return draw;
  };
  auto draws = std::make_shared<Draws>();
  for (const Draw& draw : *frame.draws) draws->push_back(without_light(draw));

  Frame plain{.width = frame.width, .height = frame.height, .multisamples = 1, .view = frame.view};
  plain.view.size = {frame.width, frame.height};
  plain.features.perspective = frame.features.perspective;
  plain.scene = frame.scene;
  plain.scene.exposure = 1;
  plain.draws = std::move(draws);
  if (frame.ground) plain.ground = std::make_shared<const Draw>(without_light(*frame.ground));
  plain.calls = aov_draw_calls(plain);
  return plain;
}

}  // namespace diorama
