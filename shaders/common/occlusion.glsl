// How much of the ambient and environment light reaches a point, from the table that src/occlusion bakes:
//
//   +-------+--------------+    The floor map: red is the sky that is lost, and green the contact shadow.
//   | floor |              |    The index has a texel for each brick of the grid, row after row: red is the
//   +-------+--------------+    brick's column below, green and blue its top row, and alpha 0 means none.
//   |        index         |    A brick has 5 x 5 x 5 nodes, as five X-Y slices side by side, twice: the
//   +----+----+----+-------+    open share as (slope, level) of the normal, and below that the mean blocked
//   | b0 | b1 | b2 | ...   |    direction. A node far from any surface is all zeros, so the lower alpha is
//   +----+----+----+-------+    the weight of the nodes that count.

struct Occlusion {
  Real open;    // the share of the hemisphere, weighted by the cosine
  Vec3 normal;  // the bent normal: the mean direction of that share
};

SHADER_FN Real along_row(vec4 row, Vec3 position) { return dot(position, vec3(row)) + row.w; }

// The surface's own normal on the side that is seen, unless that strays far from its face's, as on grass.
SHADER_FN Vec3 side_of(Vec3 normal, Vec3 facing) {
  Real cosine = dot(normal, facing);
  return select(abs(cosine) > kLeastSmoothCosine, select(cosine < 0.0f, -normal, normal), facing);
}

// From half widths of the map's core. Texels are evenly spaced in the core, and reach infinity at the edge.
SHADER_FN Real floor_texel(Real cores) {
  const float rim = 1.0f - kFloorCore;
  Real size = abs(cores);
  Real across = min(size, 1.0f) * kFloorCore + rim - rim * rim / (rim + max(size - 1.0f, 0.0f) * kFloorCore);
  return (select(cores < 0.0f, -across, across) + 1.0f) * (0.5f * float(kFloorSide - 1)) + 0.5f;
}

SHADER_FN Vec4 floor_shadow(Vec3 position) {
  return sample_occlusion(Vec2(floor_texel(along_row(scene.occlusion.floor_u_row, position)),
                               floor_texel(along_row(scene.occlusion.floor_v_row, position))));
}

SHADER_FN Vec3 signed_bytes(Vec3 stored) { return stored * (255.0f / 127.0f) - Vec3(128.0f / 127.0f); }

SHADER_FN Vec4 between_slices(Vec2 at, Real share) {
  return mix(sample_occlusion(at), sample_occlusion(Vec2(at.x + float(kBrickSide + 1), at.y)), share);
}

// The sum of the blocked directions, and the open share.
SHADER_FN Vec4 baked_occlusion(Vec3 position, Vec3 side) {
  const float brick_side = float(kBrickSide);
  const float nodes = brick_side + 1.0f;
  vec3 x_axis = vec3(scene.occlusion.x_row) * scene.occlusion.cell;
  vec3 y_axis = vec3(scene.occlusion.y_row) * scene.occlusion.cell;
  vec3 z_axis = vec3(scene.occlusion.z_row) * scene.occlusion.cell;
  vec3 bricks = scene.occlusion.bricks;
  Vec3 place = Vec3(along_row(scene.occlusion.x_row, position), along_row(scene.occlusion.y_row, position),
                    along_row(scene.occlusion.z_row, position));
  place = min(max(place, Vec3(0.0f)), Vec3(bricks * brick_side - 0.01f));
  Vec3 brick = Vec3(floor(place.x / brick_side), floor(place.y / brick_side), floor(place.z / brick_side));
  Real number = (brick.z * bricks.y + brick.y) * bricks.x + brick.x;
  Real row = floor(number * (1.0f / float(kOcclusionWidth)));
  Vec4 entry = occlusion_bytes(Vec2(number - row * float(kOcclusionWidth), row + float(kFloorSide)));

  Vec3 within = place - brick * brick_side;
  Real slice = floor(within.z);
  Vec2 at =
      Vec2((entry.x * nodes + slice) * nodes + within.x + 0.5f, entry.y + 256.0f * entry.z + within.y + 0.5f);
  Vec4 fit = between_slices(at, within.z - slice);
  Vec4 lost = between_slices(Vec2(at.x, at.y + nodes), within.z - slice);
  Mask is_baked = entry.w > 0.0f && lost.w > 0.02f;
  Real scale = 1.0f / max(lost.w, 0.02f);
  Real open =
      dot(signed_bytes(xyz(fit) * scale), Vec3(dot(side, x_axis), dot(side, y_axis), dot(side, z_axis))) +
      fit.w * scale * kLevelRange + kLeastLevel;
  // The gain hides the fit's errors where nothing is in the way.
  open = select(is_baked, saturate(open * 1.02f), 1.0f);
  Vec3 blocked = signed_bytes(xyz(lost) * scale) * (1.0f - open);
  return Vec4(x_axis * blocked.x + y_axis * blocked.y + z_axis * blocked.z, open);
}

SHADER_CALL Occlusion look_up_occlusion(Vec3 position, Vec3 side, Vec3 normal) {
  Vec4 baked;
  if (features.floor) {
    baked = Vec4(Vec3(0.0f), 1.0f - floor_shadow(position).x);
  } else {
    baked = baked_occlusion(position, side);
  }
  float strength = scene.occlusion.strength;
  Occlusion result;
  result.open =
      strength > 1.0f ? pow(max(baked.w, 1e-6f), Real(strength)) : mix(Real(1.0f), baked.w, strength);
  // All of a cosine lobe's directions add up to two thirds of the normal.
  Vec3 across = xyz(baked) - side * dot(xyz(baked), side);
  result.normal = unit(normal - across * (1.5f * (strength > 1.0f ? 1.0f : strength) / max(baked.w, 0.3f)));
  return result;
}

// A material's occlusion map has some of it already: the darker of the two holds.
SHADER_FN Occlusion occlusion_at(In(ShadingPoint) point) {
  Occlusion result;
  result.open = 1.0f;
  result.normal = point.normal;
  if (!frame_features.occlusion) return result;
  result = look_up_occlusion(point.position, point.side, point.normal);
  if (has_map(kOcclusionMap)) result.open = min(result.open / max(point.occlusion, 1e-3f), 1.0f);
  return result;
}

// What is in the way reflects light too. It is taken to be lit as the point is, and of `bounce` times its
// colour. The bounces then add up as a geometric series.
SHADER_FN Vec3 diffuse_reach(In(Occlusion) occlusion, Vec3 color) {
  Vec3 kept = Vec3(1.0f) - min(color, Vec3(0.98f)) * (scene.occlusion.bounce * (1.0f - occlusion.open));
  return Vec3(occlusion.open / kept.x, occlusion.open / kept.y, occlusion.open / kept.z);
}

// The open share counts as a cone round the bent normal, which the reflected lobe lies in or outside of
// (Oat and Sander 2007). A rough lobe, or an all but open or shut cone, gets the diffuse share.
SHADER_FN Vec3 specular_reach(In(Occlusion) occlusion, In(ShadingPoint) point, Real roughness) {
  Real inside = dot(mirrored(point.view, point.normal), occlusion.normal) - sqrt(1.0f - occlusion.open);
  Real seen = smooth_step(0.5f + inside / (0.4f + 1.2f * roughness)) * saturate(4.0f * occlusion.open);
  seen = mix(seen, occlusion.open, max(roughness, square(square(square(occlusion.open)))));
  Vec3 bounced = diffuse_reach(occlusion, point.base) * min(point.base, Vec3(1.0f)) * scene.occlusion.bounce;
  return mix(bounced, Vec3(1.0f), seen);
}
