// The start of every shader, which makes shaders/common GLSL. Before it come the version, and the
// constants and sample_map() of one program: see src/backends/gl/programs.cpp.

#define Real float
#define Vec2 vec2
#define Vec3 vec3
#define Vec4 vec4
#define Mask bool
#define In(Type) Type
#define InOut(Type) inout Type
#define ZEROED
#define SHADER_CONST const
#define SHADER_FN
#define SHADER_CALL

#include "shaders/common/blocks.glsl"

const MaterialFeatures features = MaterialFeatures(MATERIAL_FEATURES);
const FrameFeatures frame_features = FrameFeatures(FRAME_FEATURES);

// As functions, these would fold only after the compiler had inlined every branch.
#define has_map(slot) (map_uv_sets[slot] > 0)
#define on_second_uvs(slot) (map_uv_sets[slot] == 2)

layout(std140) uniform SceneUniforms { SceneBlock scene; };
layout(std140) uniform MaterialUniforms { MaterialBlock material; };
layout(std140) uniform LightUniforms { LightBlock lights[kLightsInPass]; };
layout(std140) uniform ViewUniforms {
  RayBlock rays;
  mat4 clip_from_render;
  vec3 depth_axis;  // takes a position to its depth in scene units
  float far_depth;  // in normalised device coordinates
};

uniform sampler2D tables[kTableCount];
uniform sampler2D shadow_atlas;
uniform sampler2D backdrop;

float select(bool mask, float yes, float no) { return mask ? yes : no; }
vec3 select(bool mask, vec3 yes, vec3 no) { return mask ? yes : no; }
bool any_lane(bool mask) { return mask; }
bool worth_shading(bool mask) { return true; }
float power_of_two(float exponent) { return intBitsToFloat((int(exponent) + 127) << 23); }

// GLSL 3.30 indexes samplers with constants only. The chain of sample_table folds away where it is called.

vec3 sample_texels(sampler2D table, vec2 at) {
  return textureLod(table, at / vec2(textureSize(table, 0)), 0.0).rgb;
}

vec3 sample_table(int table, vec2 at) {
  if (table == 0) return sample_texels(tables[0], at);
  if (table == 1) return sample_texels(tables[1], at);
  return sample_texels(tables[2], at);
}

vec4 sample_occlusion(vec2 at) {
  return textureLod(tables[kOcclusionTable], at / vec2(textureSize(tables[kOcclusionTable], 0)), 0.0);
}

vec4 occlusion_bytes(vec2 texel) {
  return floor(texelFetch(tables[kOcclusionTable], ivec2(texel), 0) * 255.0 + 0.5);
}

vec4 sample_backdrop(vec2 at, float level) { return textureLod(backdrop, at, level); }

vec4 shadow_texels(float x, float y) {
  ivec2 at = ivec2(x, y);
  return vec4(texelFetch(shadow_atlas, at, 0).r, texelFetch(shadow_atlas, at + ivec2(1, 0), 0).r,
              texelFetch(shadow_atlas, at + ivec2(2, 0), 0).r,
              texelFetch(shadow_atlas, at + ivec2(3, 0), 0).r);
}

#include "shaders/common/all.glsl"

// What a program writes. In step with Purpose in src/backends/gl/programs.h.
const int kDisplayColor = 0;
const int kRadiance = 1;
const int kDepth = 2;
const int kAov = 3;

vec3 output_color(vec3 radiance) {
  return purpose == kDisplayColor ? tone_map(expose(radiance)) : expose(radiance);
}
