#define VARYING in
#include "shaders/gl/varyings.glsl"

uniform float cutoff;

layout(location = 0) out vec4 result;
layout(location = 1) out uint result_id;

Uv with_derivatives(vec2 uv) { return Uv(uv, dFdx(uv), dFdy(uv)); }

Fragment this_fragment() {
  Fragment fragment;
  fragment.pixel = gl_FragCoord.xy;
  fragment.position = v_position;
  fragment.view = towards_eye(v_position);
  vec3 face = cross(dFdx(v_position), dFdy(v_position));
  fragment.facing = dot(face, fragment.view) < 0.0 ? -face : face;
  fragment.back_face = gl_FrontFacing == (v_handedness < 0.0);
  fragment.normal = unit(v_normal);
  fragment.normal_derivative =
      max(length(dFdx(v_normal)), length(dFdy(v_normal))) * inversesqrt(dot(v_normal, v_normal));
  fragment.stretch = v_stretch;
  fragment.tangent = v_tangent;
  fragment.color = v_color;
  fragment.uv = with_derivatives(v_uv);
  fragment.second_uv = with_derivatives(v_second_uv);
  fragment.ramp_plane = v_ramp_plane;
  return fragment;
}

// Without the extension, a pixel's first sample speaks for all.
bool is_cut_away(Fragment fragment) {
#if MULTISAMPLED && defined(GL_ARB_sample_shading)
  int kept = 0;
  for (int index = 0; index < samples; ++index) kept |= int(is_kept(fragment, cutoff, index)) << index;
  gl_SampleMask[0] = kept;
  return kept == 0;
#else
  return !is_kept(fragment, cutoff, 0);
#endif
}

void main() {
  Fragment fragment = this_fragment();
  if (cuts_out && is_cut_away(fragment)) discard;
  if (skips_glass && is_mostly_glass(fragment)) discard;
  if (purpose == kAov) {
    result = vec4(lit_normal(fragment), dot(v_position, depth_axis));
    result_id = v_surface_id;
  } else if (purpose != kDepth) {
    vec4 color;
    if (features.gouraud) {
      color = shade_interpolated(fragment, seen_from_behind(fragment) ? v_back_radiance : v_front_radiance);
    } else {
      color = shade_fragment(fragment);
    }
    result = vec4(output_color(color.rgb), 1.0) * (blends || features.transmission ? color.a : 1.0);
  }
}
