// The shared shading code, each file after those that it calls.
// clang-format off
#include "shaders/common/vectors.glsl"
#include "shaders/common/tone.glsl"
#include "shaders/common/environment.glsl"
#include "shaders/common/shadow.glsl"
#include "shaders/common/brdf.glsl"
#include "shaders/common/lights.glsl"
#include "shaders/common/materials.glsl"
#include "shaders/common/sheen.glsl"
#include "shaders/common/iridescence.glsl"
#include "shaders/common/transmission.glsl"
#include "shaders/common/layers.glsl"
#include "shaders/common/maps.glsl"
#include "shaders/common/layer_maps.glsl"
#include "shaders/common/fragment.glsl"
#include "shaders/common/cut_out.glsl"
// clang-format on
