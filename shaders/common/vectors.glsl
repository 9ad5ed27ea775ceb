// This folder is compiled both as GLSL and as C++. Real, Vec2, Vec3, Vec4 and Mask differ from pixel
// to pixel; float, vec2, vec3 and bool do not. docs/architecture.md has the rules.

SHADER_CONST float kPi = 3.14159265f;
SHADER_CONST float kLog2E = 1.44269504f;

SHADER_FN Real saturate(Real x) { return min(max(x, 0.0f), 1.0f); }

SHADER_FN Real square(Real x) { return x * x; }

SHADER_FN Real smooth_step(Real t) {
  Real x = saturate(t);
  return x * x * (3.0f - 2.0f * x);
}

SHADER_FN Real largest(Vec3 v) { return max(v.x, max(v.y, v.z)); }

SHADER_FN Vec3 xyz(Vec4 v) { return Vec3(v.x, v.y, v.z); }

// Unlike normalize, leaves a zero vector zero.
SHADER_FN Vec3 unit(Vec3 v) { return v * inversesqrt(max(dot(v, v), 1e-36f)); }

SHADER_FN Vec3 mirrored(Vec3 v, Vec3 normal) { return normal * (2.0f * dot(normal, v)) - v; }

// The cube face that a direction points at. Faces lie in 3 columns (X, Y, Z) and 2 rows (+, -).
struct CubeFace {
  Mask is_x;
  Mask is_y;
  Real side;  // 1 or -1
};

SHADER_FN CubeFace cube_face(Vec3 d) {
  CubeFace face;
  face.is_x = abs(d.x) >= max(abs(d.y), abs(d.z));
  face.is_y = !face.is_x && abs(d.y) >= abs(d.z);
  face.side = select(select(face.is_x, d.x, select(face.is_y, d.y, d.z)) < 0.0f, Real(-1.0f), Real(1.0f));
  return face;
}

SHADER_FN Vec2 cube_cell(CubeFace face) {
  return Vec2(select(face.is_x, Real(0.0f), select(face.is_y, Real(1.0f), Real(2.0f))),
              0.5f - 0.5f * face.side);
}

// A vector as (right, down, forward) on a face: table 3.19 of the OpenGL 3.3 specification.
SHADER_FN Vec3 on_face(CubeFace face, Vec3 v) {
  return Vec3(select(face.is_x, -v.z * face.side, select(face.is_y, v.x, v.x * face.side)),
              select(face.is_y, v.z * face.side, -v.y),
              select(face.is_x, v.x, select(face.is_y, v.y, v.z)) * face.side);
}

SHADER_FN Vec3 ray_origin(Vec2 pixel) {
  return rays.origin + rays.origin_dx * pixel.x + rays.origin_dy * pixel.y;
}

SHADER_FN Vec3 ray_direction(Vec2 pixel) {
  return rays.direction + rays.direction_dx * pixel.x + rays.direction_dy * pixel.y;
}
