// A fragment's interpolated attributes, and reading maps there.

// Texture coordinates, and their change to the next pixel across and down.
struct Uv {
  Vec2 at;
  Vec2 dx;
  Vec2 dy;
};

// A backend fills in only what the features ask for.
struct Fragment {
  Vec2 pixel;
  Vec3 position;
  Vec3 view;               // unit
  Vec3 facing;             // the face's normal on the side that is seen, of any length
  Mask back_face;          // by its winding, with a mirroring transform undone
  Vec3 normal;             // unit
  Real normal_derivative;  // radians that the normal turns across one pixel
  Real stretch;            // render units in one of the mesh's, along the normal
  Vec4 tangent;
  Vec4 color;
  Uv uv;
  Uv second_uv;
  vec4 ramp_plane;  // takes a position, or a place on the screen, to 0..1 along the ramp
};

SHADER_FN Vec2 in_texels(In(MapBlock) map, Vec2 step) {
  return Vec2((map.u_row.x * step.x + map.u_row.y * step.y) * map.width,
              (map.v_row.x * step.x + map.v_row.y * step.y) * map.height);
}

SHADER_FN Real texels_squared(In(MapBlock) map, Vec2 step) {
  Vec2 texels = in_texels(map, step);
  return square(texels.x) + square(texels.y);
}

// The level of detail is that of the OpenGL 3.3 specification's equation 3.21, worked out here
// because drivers may approximate it.
SHADER_FN Real level_of_detail(In(MapBlock) map, In(Uv) uv) {
  return 0.5f * log2(max(max(texels_squared(map, uv.dx), texels_squared(map, uv.dy)), 1.0f));
}

SHADER_FN Vec2 place_on_map(In(MapBlock) map, Vec2 uv) {
  return Vec2(map.u_row.x * uv.x + map.u_row.y * uv.y + map.u_row.z,
              map.v_row.x * uv.x + map.v_row.y * uv.y + map.v_row.z);
}

// Trilinear taps along the major axis of the pixel's ellipse on the map, each as wide as the minor axis
// (McCormack et al. 1999). A driver's own filter is not used, as no two are alike.
SHADER_CALL Vec4 read_map_anisotropically(int slot, In(MapBlock) map, Uv uv) {
  Vec2 across = in_texels(map, uv.dx);
  Vec2 down = in_texels(map, uv.dy);
  // The axes' squares are the eigenvalues of [xx xy; xy yy], and the major one runs along `way` on the
  // screen.
  Real xx = square(across.x) + square(across.y);
  Real xy = across.x * down.x + across.y * down.y;
  Real yy = square(down.x) + square(down.y);
  Real spread = sqrt(square(0.5f * (xx - yy)) + square(xy));
  Real major = max(0.5f * (xx + yy) + spread, 1.0f);
  Real ratio = max(min(sqrt(major / max(major - 2.0f * spread, 1.0f)), material.most_taps), 1.0f);
  Vec2 way =
      Vec2(select(xx > yy, 0.5f * (xx - yy) + spread, xy), select(xx > yy, xy, 0.5f * (yy - xx) + spread));
  way = way * (inversesqrt(max(square(way.x) + square(way.y), 1e-20f)) * (1.0f - 1.0f / ratio));
  Vec2 span = uv.dx * way.x + uv.dy * way.y;
  Real level = 0.5f * log2(max(major / square(ratio), 1.0f));
  Real taps = -floor(0.05f - ratio);

  Vec4 mean = Vec4(vec4(0.0f));
  for (int tap = 0; tap < int(material.most_taps); ++tap) {
    Mask counts = taps > float(tap);
    if (!any_lane(counts)) break;
    Real along = (float(tap) - 0.5f * (taps - 1.0f)) / max(taps - 1.0f, 1.0f);
    // A running mean keeps an alpha of 1 exactly.
    mean = mix(mean, sample_map(slot, place_on_map(map, uv.at + span * along), level),
               select(counts, Real(1.0f / float(tap + 1)), 0.0f));
  }
  return mean;
}

SHADER_FN Vec4 read_map_at(int slot, In(MapBlock) map, In(Uv) uv) {
  if (features.anisotropic_filter && (material.anisotropic_maps & (1 << slot)) != 0)
    return read_map_anisotropically(slot, map, uv);
  return sample_map(slot, place_on_map(map, uv.at), level_of_detail(map, uv));
}

SHADER_FN Vec4 read_map(int slot, In(Fragment) fragment) {
  if (on_second_uvs(slot)) return read_map_at(slot, material.maps[slot], fragment.second_uv);
  return read_map_at(slot, material.maps[slot], fragment.uv);
}

// Whether the normal is flipped for lighting. glTF says so by the winding. Elsewhere windings cannot be
// trusted, and the normal says it, unless that lies in its face's plane and only rounding would.
SHADER_FN Mask seen_from_behind(In(Fragment) fragment) {
  if (features.sided_by_winding) return fragment.back_face;
  if (features.grazing_normals) return dot(unit(fragment.facing), fragment.normal) < -0.02f;
  return dot(fragment.facing, fragment.normal) < 0.0f;
}

// A vector in the surface, from its parts along the tangent and the bitangent.
SHADER_FN Vec3 along_surface(Vec3 normal, Vec4 tangent, Real x, Real y) {
  Vec3 along_v = unit(cross(normal, xyz(tangent)));
  return cross(along_v, normal) * x + along_v * select(tangent.w < 0.0f, -y, y);
}

// On the side that is seen, under the normal map in `slot` if there is one.
SHADER_FN Vec3 mapped_normal(int slot, float scale, In(Fragment) fragment) {
  Vec3 normal = fragment.normal;
  if (has_map(slot)) {
    Vec3 bump = xyz(read_map(slot, fragment)) * 2.0f - Vec3(1.0f);
    normal = unit(along_surface(normal, fragment.tangent, bump.x, bump.y) * scale + normal * bump.z);
  }
  return select(seen_from_behind(fragment), -normal, normal);
}
