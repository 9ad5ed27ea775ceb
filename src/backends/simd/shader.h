// The shared shading code, over lanes.
#pragma once

#include "backends/simd/sampling.h"
#include "backends/simd/shading_context.h"
#include "backends/simd/tables.h"
#include "backends/simd/variants.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

using namespace shader;

// shaders/common, compiled as C++. What are uniforms and samplers in GLSL are members here.
template <class Variant>
struct ShaderFor {
  const ShadingContext& context;
  const std::array<BoundMap, kMapCount>& maps;
  const typename Variant::Material features;
  const typename Variant::Frame frame_features;
  const MaterialBlock& material;
  const SceneBlock& scene;
  const RayBlock& rays;
  const std::span<const LightBlock> lights;
  const int backdrop;
  MapReader map_reader;

  HWY_INLINE ShaderFor(const ShadingContext& shared, const ShaderMaterial& used, int shown_backdrop = 0)
      : context(shared),
        maps(used.maps),
        features{used.features},
        frame_features{shared.frame->features},
        material(used.block),
        scene(shared.frame->scene),
        rays(shared.rays),
        lights(shared.frame->lights),
        backdrop(shown_backdrop) {}

  HWY_INLINE bool has_map(int slot) const {
    return Variant::kMayHaveMaps && maps[slot].sampler.texture != nullptr;
  }
  HWY_INLINE bool on_second_uvs(int slot) const { return features.second_uvs && maps[slot].second_uvs; }

  HWY_INLINE Vec4 sample_map(int slot, const Vec2& uv, Real lod) {
    return map_reader.sample(maps[slot].sampler, uv, lod);
  }

  HWY_INLINE Vec3 sample_table(int table, const Vec2& at) const {
    return sample_texels(*context.frame->tables[table], at);
  }

  HWY_INLINE Vec4 sample_occlusion(const Vec2& at) const {
    return sample_bytes(*context.frame->tables[kOcclusionTable], at);
  }

  HWY_INLINE Vec4 occlusion_bytes(const Vec2& texel) const {
    return fetch_bytes(*context.frame->tables[kOcclusionTable], texel);
  }

  HWY_INLINE Vec4 sample_backdrop(const Vec2& at, Real level) const {
    return sample_pyramid(context.backdrops[backdrop].levels, at, level);
  }

  // Four texels of the shadow atlas, from (x, y) to the right.
  HWY_INLINE Vec4 shadow_texels(Real x, Real y) const {
    return gather4(context.shadow_atlas->pixels.data(),
                   each_lane(nearest_int(y) * context.shadow_atlas->width + nearest_int(x)));
  }

  HWY_INLINE static bool worth_shading(Mask lanes) { return any_lane(lanes); }

#define SHADER_CONST static constexpr
#define SHADER_FN HWY_INLINE
#define SHADER_CALL HWY_NOINLINE
#define In(Type) const Type&
#define InOut(Type) Type&
// For a struct that is set only as far as the features read it, which a C++ compiler cannot follow.
#define ZEROED = {}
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
#undef InOut
#undef ZEROED
#undef FOR_EACH_LIGHT
};

using Shader = ShaderFor<AnyVariant>;

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
