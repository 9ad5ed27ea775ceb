// Looks directions up in the environment's tables. Every image in them has a border that continues
// it, so plain bilinear filtering shows no seam. sample_table takes texel coordinates.

SHADER_FN Vec3 environment_direction(Vec3 d) {
  vec2 turn = scene.environment_turn;
  return Vec3(d.x * turn.x - d.z * turn.y, d.y, d.z * turn.x + d.x * turn.y);
}

// GLSL leaves atan(0, 0) undefined, so a pole takes longitude 0.
SHADER_FN Vec2 latitude_longitude(Vec3 d) {
  Real level_squared = d.x * d.x + d.z * d.z;
  Mask is_pole = max(abs(d.x), abs(d.z)) <= 0.0f;
  return Vec2(atan(d.z, select(is_pole, 1.0f, d.x)) * (0.5f / kPi) + 0.5f,
              atan(sqrt(level_squared), select(is_pole && abs(d.y) <= 0.0f, 1.0f, d.y)) * (1.0f / kPi));
}

// The sky table is a mipmap atlas. Level 0 fills its top, and the smaller levels stand in a row below:
//
//   +---------------+     A level is one cell, or a cube's 3 x 2, each with a border of one texel.
//   |       0       |     Levels 1 to k - 1 are w / 2 + ... + w / 2^(k - 1) = w (1 - 2 / 2^k) wide, and
//   +-------+---+-+-+     each has 4 texels more for its borders and for rounding. Level k starts there.
//   |   1   | 2 |3|
//   +-------+---+-+
struct SkyLevel {
  Vec2 corner;
  Vec2 size;  // of a cell, within its border
};

SHADER_FN SkyLevel sky_level(Real level) {
  vec2 cells = frame_features.cube_environment ? vec2(3.0f, 2.0f) : vec2(1.0f, 1.0f);
  Real shrink = power_of_two(-level);
  Real before = floor(scene.sky_size.x * (1.0f - 2.0f * shrink)) + 4.0f * (level - 1.0f);
  SkyLevel result;
  result.corner = Vec2(select(level > 0.0f, cells.x * before, 0.0f),
                       select(level > 0.0f, Real(cells.y * (scene.sky_size.y + 2.0f)), 0.0f));
  result.size =
      Vec2(max(floor(scene.sky_size.x * shrink), 1.0f), max(floor(scene.sky_size.y * shrink), 1.0f));
  return result;
}

struct SkyPlace {
  Vec2 cell;
  Vec2 uv;
};

// `d` is in the environment's own frame.
SHADER_FN SkyPlace sky_place(Vec3 d) {
  SkyPlace place;
  if (frame_features.cube_environment) {
    CubeFace face = cube_face(d);
    Vec3 local = on_face(face, d);
    Real scale = 0.5f / local.z;
    place.cell = cube_cell(face);
    place.uv = Vec2(local.x * scale + 0.5f, local.y * scale + 0.5f);
  } else {
    place.cell = Vec2(0.0f, 0.0f);
    place.uv = latitude_longitude(d);
  }
  return place;
}

SHADER_FN Vec2 sky_texel(In(SkyLevel) level, In(SkyPlace) place) {
  return Vec2(level.corner.x + place.cell.x * (level.size.x + 2.0f) + 1.0f + place.uv.x * level.size.x,
              level.corner.y + place.cell.y * (level.size.y + 2.0f) + 1.0f + place.uv.y * level.size.y);
}

// The level that averages over about `cone_angle` radians.
SHADER_FN Real sky_detail(Real cone_angle) {
  return min(log2(max(cone_angle * scene.sky_texels_per_radian, 1.0f)), scene.sky_last_level);
}

SHADER_CALL Vec3 sky_radiance(Vec3 d, Real cone_angle) {
  SkyPlace place = sky_place(d);
  Real level = sky_detail(cone_angle);
  Real finer = floor(level);
  Vec3 radiance = sample_table(kSkyTable, sky_texel(sky_level(finer), place));
  if (!any_lane(level > finer)) return radiance;
  SkyLevel coarser = sky_level(min(finer + 1.0f, scene.sky_last_level));
  return mix(radiance, sample_table(kSkyTable, sky_texel(coarser, place)), level - finer);
}

SHADER_FN Vec3 prefiltered_image(Vec2 uv, Real level, Real width) {
  Real top = (level - 1.0f) * float(kPrefilteredPitch);
  return sample_table(kPrefilteredTable, Vec2(1.0f + uv.x * width, top + 1.0f + uv.y * 0.5f * width));
}

SHADER_FN Vec3 specular_level(Vec2 uv, Real level) {
  Real unclamped = float(kPrefilteredUnclamped) * power_of_two(-level);
  return prefiltered_image(uv, level,
                           min(max(unclamped, float(kPrefilteredNarrowest)), float(kPrefilteredWidest)));
}

SHADER_FN Vec3 sharp_environment(Vec3 direction, Real cone_angle) {
  if (!frame_features.environment) return Vec3(0.0f);
  return sky_radiance(environment_direction(direction), cone_angle) * scene.environment_tint;
}

// The environment under a GGX lobe. Below the first specular level, the sky's mipmaps stand in for
// the lobe's core, and that level is faded in for its tail.
SHADER_CALL Vec3 prefiltered_specular(Vec3 direction, Real roughness, Real cone_angle) {
  Vec3 d = environment_direction(direction);
  Vec2 uv = latitude_longitude(d);
  Real level = roughness * float(kSpecularLevels);
  Real sharper = min(max(floor(level), 1.0f), float(kSpecularLevels - 1));
  Vec3 radiance = specular_level(uv, sharper);
  if (any_lane(level > sharper)) {
    radiance = mix(radiance, specular_level(uv, sharper + 1.0f), max(level - sharper, 0.0f));
  }
  if (any_lane(level < 1.0f)) {
    Vec3 core = sky_radiance(d, max(cone_angle, 2.0f * square(roughness)));
    radiance = select(level < 1.0f, mix(core, radiance, level * square(level)), radiance);
  }
  return radiance * scene.environment_tint;
}

// Irradiance over pi.
SHADER_FN Vec3 diffuse_environment(Vec3 normal) {
  Vec2 uv = latitude_longitude(environment_direction(normal));
  return prefiltered_image(uv, float(kSpecularLevels + 1), float(kIrradianceWidth)) * scene.environment_tint;
}

// The sky as the camera sees it.
SHADER_CALL Vec3 visible_sky(Vec3 direction, Real cone_angle) {
  if (frame_features.blurred_sky) return prefiltered_specular(direction, scene.sky_blur, cone_angle);
  return sharp_environment(direction, cone_angle);
}

SHADER_FN Vec3 shade_sky(Vec2 pixel) { return visible_sky(ray_direction(pixel), scene.pixel_angle); }
