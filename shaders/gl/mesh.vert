#define VARYING out
#include "shaders/gl/varyings.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec2 second_uv;
layout(location = 4) in vec4 color;
layout(location = 5) in vec4 tangent;

// One InstanceTransform an instance.
layout(location = 6) in mat4x3 to_render;
layout(location = 10) in mat3 to_normal;
layout(location = 13) in float handedness;
layout(location = 14) in vec4 ramp_plane;
layout(location = 15) in uint surface_id;

invariant gl_Position;  // a blended draw meets the depths that its opaque texels left

void main() {
  v_position = to_render * vec4(position, 1.0);
  v_normal = to_normal * normal;
  v_stretch = dot(mat3(to_render) * unit(normal), unit(v_normal));
  v_uv = uv;
  v_second_uv = second_uv;
  v_color = color;
  v_tangent = vec4(mat3(to_render) * tangent.xyz, tangent.w * handedness);
  v_ramp_plane = ramp_plane;
  v_handedness = handedness;
  v_surface_id = surface_id;
  if (features.gouraud) {
    v_front_radiance = shade_vertex(v_position, unit(v_normal), color);
    v_back_radiance = shade_vertex(v_position, -unit(v_normal), color);
  }
  gl_Position = clip_from_render * vec4(v_position, 1.0);
}
