// VARYING is `out` in the vertex shader and `in` in the fragment shader. The linker drops those that
// a program's features leave unread.
VARYING vec3 v_position;
VARYING vec3 v_normal;
VARYING float v_stretch;
VARYING vec2 v_uv;
VARYING vec2 v_second_uv;
VARYING vec4 v_color;
VARYING vec4 v_tangent;
VARYING vec3 v_front_radiance;  // Gouraud shading, as seen from each side of the normal
VARYING vec3 v_back_radiance;
flat VARYING vec4 v_ramp_plane;
flat VARYING float v_handedness;
flat VARYING uint v_surface_id;
