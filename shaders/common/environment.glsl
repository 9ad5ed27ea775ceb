// Looks directions up in the environment's tables. Every image in them has a border that continues
// it, so plain bilinear filtering shows no seam. sample_table takes texel coordinates.

SHADER_FN Vec3 environment_direction(Vec3 d) {
  vec2 turn = scene.environment_turn;
  return Vec3(d.x * turn.x - d.z * turn.y, d.y, d.z * turn.x + d.x * turn.y);
}

SHADER_FN Vec2 latitude_longitude(Vec3 d) {
  return Vec2(atan(d.z, d.x) * (0.5f / kPi) + 0.5f, atan(sqrt(d.x * d.x + d.z * d.z), d.y) * (1.0f / kPi));
}

// Level 0 fills the top of the sky table, and the smaller levels stand in a row below it.
SHADER_FN Vec3 sky_level(Vec2 cell, Vec2 uv, Real level) {
  vec2 cells = has(kCubeEnvironment) ? vec2(3.0f, 2.0f) : vec2(1.0f, 1.0f);
  Real shrink = power_of_two(-level);
  Real width = max(floor(scene.sky_size.x * shrink), 1.0f);
  Real height = max(floor(scene.sky_size.y * shrink), 1.0f);
  Real before = floor(scene.sky_size.x * (1.0f - 2.0f * shrink)) + 4.0f * (level - 1.0f);
  Real left = select(level > 0.0f, cells.x * before, 0.0f);
  Real top = select(level > 0.0f, Real(cells.y * (scene.sky_size.y + 2.0f)), 0.0f);
  return sample_table(kSkyTable, Vec2(left + cell.x * (width + 2.0f) + 1.0f + uv.x * width,
                                      top + cell.y * (height + 2.0f) + 1.0f + uv.y * height));
}

// The sharp environment, averaged over about `spread` radians. `d` is in its own frame.
SHADER_CALL Vec3 sky_radiance(Vec3 d, Real spread) {
  Vec2 cell = Vec2(0.0f, 0.0f);
  Vec2 uv;
  if (has(kCubeEnvironment)) {
    CubeFace face = cube_face(d);
    Vec3 local = on_face(face, d);
    cell = cube_cell(face);
    Real scale = 0.5f / local.z;
    uv = Vec2(local.x * scale + 0.5f, local.y * scale + 0.5f);
  } else {
    uv = latitude_longitude(d);
  }
  Real level = min(log2(max(spread * scene.sky_texels_per_radian, 1.0f)), scene.sky_last_level);
  Real finer = floor(level);
  Vec3 radiance = sky_level(cell, uv, finer);
  if (!any_lane(level > finer)) return radiance;
  return mix(radiance, sky_level(cell, uv, min(finer + 1.0f, scene.sky_last_level)), level - finer);
}

SHADER_FN Vec3 gloss_image(Vec2 uv, Real level, Real width) {
  Real top = (level - 1.0f) * float(kGlossPitch);
  return sample_table(kGlossTable, Vec2(1.0f + uv.x * width, top + 1.0f + uv.y * 0.5f * width));
}

SHADER_FN Vec3 gloss_level(Vec2 uv, Real level) {
  Real unclamped = float(kGlossUnclamped) * power_of_two(-level);
  return gloss_image(uv, level, min(max(unclamped, float(kGlossNarrowest)), float(kGlossWidest)));
}

SHADER_FN Vec3 sharp_environment(Vec3 direction, Real spread) {
  if (!has(kEnvironment)) return Vec3(0.0f);
  return sky_radiance(environment_direction(direction), spread) * scene.environment_tint;
}

// The environment under a GGX lobe. Below the first gloss level, the sky's mipmaps stand in for
// the lobe's core, and that level is faded in for its tail.
SHADER_CALL Vec3 glossy_environment(Vec3 direction, Real roughness, Real spread) {
  Vec3 d = environment_direction(direction);
  Vec2 uv = latitude_longitude(d);
  Real level = roughness * float(kGlossLevels);
  Real sharper = min(max(floor(level), 1.0f), float(kGlossLevels - 1));
  Vec3 radiance = gloss_level(uv, sharper);
  if (any_lane(level > sharper)) {
    radiance = mix(radiance, gloss_level(uv, sharper + 1.0f), max(level - sharper, 0.0f));
  }
  if (any_lane(level < 1.0f)) {
    Vec3 core = sky_radiance(d, max(spread, 2.0f * square(roughness)));
    radiance = select(level < 1.0f, mix(core, radiance, level * square(level)), radiance);
  }
  return radiance * scene.environment_tint;
}

// Irradiance over pi.
SHADER_FN Vec3 diffuse_environment(Vec3 normal) {
  Vec2 uv = latitude_longitude(environment_direction(normal));
  return gloss_image(uv, float(kGlossLevels + 1), float(kIrradianceWidth)) * scene.environment_tint;
}

SHADER_FN Vec3 shade_sky(Vec2 pixel) {
  Vec3 direction = ray_direction(pixel);
  if (has(kBlurredSky)) return glossy_environment(direction, scene.sky_blur, scene.pixel_angle);
  return sharp_environment(direction, scene.pixel_angle);
}
