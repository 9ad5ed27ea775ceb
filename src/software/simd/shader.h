#pragma once

#include "software/pass.h"
#include "software/simd/sampling.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

using namespace shader;

// shaders/common, compiled as C++. What are uniforms and samplers in GLSL are members here.
struct Shader {
  const Pass& pass;
  const Paint& paint;
  const int features;
  const MaterialBlock& material;
  const SceneBlock& scene;
  const RayBlock& rays;
  const std::span<const LightBlock> lights;

  Shader(const Pass& drawn, const Paint& used)
      : pass(drawn),
        paint(used),
        features(drawn.frame->features | used.features),
        material(used.block),
        scene(drawn.frame->scene),
        rays(drawn.rays),
        lights(drawn.frame->lights) {}

  HWY_INLINE Vec4 sample_map(int slot, const Vec2& uv, Real lod) const {
    return sample(paint.maps[slot], uv, lod);
  }

  HWY_INLINE Vec3 sample_table(int table, const Vec2& at) const {
    return sample_texels(*pass.frame->tables[table], at);
  }

  // Four texels of the shadow atlas, from (x, y) to the right.
  HWY_INLINE Vec4 shadow_texels(Real x, Real y) const {
    return gather4(pass.shadow_atlas->pixels.data(),
                   each_lane(nearest_int(y) * pass.shadow_atlas->width + nearest_int(x)));
  }

  HWY_INLINE bool has(int feature) const { return (features & feature) != 0; }
  HWY_INLINE static bool worth_shading(Mask lanes) { return any_lane(lanes); }

#define SHADER_CONST static constexpr
#define SHADER_FN HWY_INLINE
#define SHADER_CALL HWY_NOINLINE
#define In(Type) const Type&
#define FOR_EACH_LIGHT(statement)                          \
  for (size_t index = 0; index < lights.size(); ++index) { \
    const int kind = lights[index].kind;                   \
    statement;                                             \
  }
#include "shaders/common/all.glsl"
#undef SHADER_CONST
#undef SHADER_FN
#undef SHADER_CALL
#undef In
#undef FOR_EACH_LIGHT
};

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
