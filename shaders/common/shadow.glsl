// Percentage-closer filtering (Reeves et al. 1987) with a tent. Each texel is compared with the
// receiver's own plane at that texel (Isidoro 2006), so a flat surface needs next to no bias.

// The steepest receiver that is followed, as a tangent. Beyond it, the offset along the normal holds.
SHADER_CONST float kSteepestReceiver = 12.0f;

SHADER_FN Vec3 along_shadow_axes(In(LightBlock) light, Vec3 v) {
  return Vec3(dot(v, light.shadow_right), dot(v, light.shadow_down), dot(v, light.shadow_forward));
}

SHADER_FN Real tent(Real offset, float radius) { return max(radius - abs(offset), 0.0f); }

// Receiver-plane depth bias: how much nearer than the receiver a texel at `offset` may be without shading it:
// as near as the receiver's own plane comes, and a little more for each texel away, for the far wall of a
// crease.
SHADER_FN Real allowance(Real offset, Real slope, Real depth_per_texel) {
  return max(offset * slope, 0.0f) + 1.5f * abs(offset) * depth_per_texel;
}

// The share of the texels around `at` that do not shade a receiver at `depth`. Greater is nearer.
SHADER_FN Real filter_shadow(In(LightBlock) light, Vec2 at, Real depth, Vec2 slope, Real depth_per_texel) {
  float reach = 2.0f * float(light.shadow_quads);
  Vec2 first = Vec2(floor(at.x + (0.5f - reach)), floor(at.y + (0.5f - reach)));
  Real lit = 0.0f;
  Real total = 0.0f;
  for (int quad = 0; quad < light.shadow_quads; ++quad) {
    Real x = first.x + float(4 * quad);
    Real dx = x + 0.5f - at.x;
    Vec4 weights = Vec4(tent(dx, light.shadow_radius), tent(dx + 1.0f, light.shadow_radius),
                        tent(dx + 2.0f, light.shadow_radius), tent(dx + 3.0f, light.shadow_radius));
    Vec4 allowed =
        Vec4(allowance(dx, slope.x, depth_per_texel), allowance(dx + 1.0f, slope.x, depth_per_texel),
             allowance(dx + 2.0f, slope.x, depth_per_texel), allowance(dx + 3.0f, slope.x, depth_per_texel));
    for (int row = 0; row < 4 * light.shadow_quads; ++row) {
      Real y = first.y + float(row);
      Real dy = y + 0.5f - at.y;
      Real limit = depth + allowance(dy, slope.y, depth_per_texel);
      Vec4 stored = shadow_texels(x, y);
      Real open = (select(stored.x <= limit + allowed.x, weights.x, 0.0f) +
                   select(stored.y <= limit + allowed.y, weights.y, 0.0f)) +
                  (select(stored.z <= limit + allowed.z, weights.z, 0.0f) +
                   select(stored.w <= limit + allowed.w, weights.w, 0.0f));
      Real weight = tent(dy, light.shadow_radius);
      lit = lit + open * weight;
      total = total + ((weights.x + weights.y) + (weights.z + weights.w)) * weight;
    }
  }
  return lit / total;
}

// The share of a light that reaches `position`, on a face with the unit normal `facing`. Only the
// lanes in `wanted` get a right answer.
SHADER_CALL Real shadow(In(LightBlock) light, int kind, Vec3 position, Vec3 facing, Mask wanted) {
  bool perspective = (kind & kPosition) != 0;
  Vec3 p = along_shadow_axes(light, position) + vec3(light.shadow_x, light.shadow_y, light.shadow_z);
  Vec3 n = along_shadow_axes(light, facing);
  Real texel = 1.0f / light.shadow_zoom;
  if (perspective) texel = texel * max(abs(p.z), max(abs(p.x), abs(p.y)));
  p = p + n * (texel * (0.5f + 0.25f * light.shadow_radius));  // normal-offset bias (Holbert 2011)

  Vec2 corner = Vec2(light.shadow_corner);
  if ((kind & kShadowCube) != 0) {
    CubeFace face = cube_face(p);
    corner = corner + cube_cell(face) * light.shadow_side;
    p = on_face(face, p);
    n = on_face(face, n);
  }
  Real shrink = 1.0f;
  Real depth = -light.shadow_depth * p.z;
  Real depth_per_texel = light.shadow_depth / light.shadow_zoom;
  Real approach = -n.z;
  if (perspective) {
    shrink = 1.0f / p.z;
    depth = light.shadow_depth * shrink;
    depth_per_texel = depth_per_texel * shrink;
    approach = -dot(n, p) * shrink;
  }
  Vec2 at = Vec2(p.x, p.y) * (shrink * light.shadow_zoom);
  float limit = 0.5f * light.shadow_side - 2.0f * float(light.shadow_quads) - 0.5f;
  Mask mapped = wanted && abs(at.x) <= limit && abs(at.y) <= limit && shrink > 0.0f;
  if (!any_lane(mapped)) return 1.0f;

  at = Vec2(select(mapped, at.x, 0.0f), select(mapped, at.y, 0.0f));
  Vec2 slope = Vec2(n.x, n.y) * (-depth_per_texel / max(approach, 1.0f / kSteepestReceiver));
  Vec2 centre = corner + Vec2(0.5f * light.shadow_side, 0.5f * light.shadow_side);
  return select(mapped, filter_shadow(light, centre + at, max(depth, 0.0f), slope, depth_per_texel), 1.0f);
}
