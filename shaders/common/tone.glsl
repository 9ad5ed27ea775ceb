// From radiance to the linear colour that is displayed.

// Khronos PBR Neutral, from its specification's equations.
SHADER_FN Vec3 neutral_tone(Vec3 radiance) {
  const float reflectance = 0.04f;
  const float knee = 0.8f - reflectance;
  const float desaturation = 0.15f;
  Real least = min(radiance.x, min(radiance.y, radiance.z));
  Real toe = select(least < 2.0f * reflectance, least - square(least) * (0.25f / reflectance), reflectance);
  Vec3 color = radiance - Vec3(toe);
  Real peak = max(max(color.x, color.y), max(color.z, knee));
  if (!worth_shading(peak > knee)) return color;
  Real new_peak = 1.0f - (1.0f - knee) * (1.0f - knee) / (peak + (1.0f - 2.0f * knee));
  Real kept = 1.0f / (desaturation * (peak - new_peak) + 1.0f);
  return select(peak > knee, mix(Vec3(new_peak), color * (new_peak / peak), kept), color);
}

SHADER_FN Real aces_curve(Real x) {
  return (x * (x + 0.0245786f) - 0.000090537f) / (x * (0.983729f * x + 0.4329510f) + 0.238081f);
}

// Stephen Hill's fit of the ACES reference rendering and output transforms.
SHADER_FN Vec3 aces_tone(Vec3 radiance) {
  Vec3 color = radiance * (1.0f / 0.6f);
  Vec3 fitted = Vec3(aces_curve(dot(color, vec3(0.59719f, 0.35458f, 0.04823f))),
                     aces_curve(dot(color, vec3(0.07600f, 0.90834f, 0.01566f))),
                     aces_curve(dot(color, vec3(0.02840f, 0.13383f, 0.83777f))));
  return Vec3(dot(fitted, vec3(1.60475f, -0.53108f, -0.07367f)),
              dot(fitted, vec3(-0.10208f, 1.10813f, -0.00605f)),
              dot(fitted, vec3(-0.00327f, -0.07276f, 1.07602f)));
}

SHADER_CONST float kBrightestExposed = 60000.0f;  // a half float holds it

// NaN becomes 0.
SHADER_FN Vec3 expose(Vec3 radiance) {
  return min(max(radiance * scene.exposure, Vec3(0.0f)), Vec3(kBrightestExposed));
}

SHADER_FN Vec3 tone_map(Vec3 exposed) {
  Vec3 color = exposed;
  if (frame_features.neutral_tone_map) color = neutral_tone(exposed);
  if (frame_features.aces_tone_map) color = aces_tone(exposed);
  return Vec3(saturate(color.x), saturate(color.y), saturate(color.z));
}

// One sample's premultiplied, exposed radiance, tone-mapped and laid over its background_at.
SHADER_FN Vec4 over_background(Vec4 layers, Vec4 background) {
  Vec3 color = tone_map(xyz(layers) * (1.0f / max(layers.w, 1e-6f))) * layers.w;
  return Vec4(color, layers.w) + background * (1.0f - layers.w);
}

// The sRGB curve of IEC 61966-2-1. The power is a fit in two square roots, within 0.01 of a level.
SHADER_FN Real encode_srgb(Real linear) {
  Real root = sqrt(linear);
  Real fourth = sqrt(root);
  Real curve = fourth * (0.196133381f - 0.335505939f * root) + 1.12268689f * root + 0.0813311459f * linear -
               0.0646111462f;
  return select(linear <= 0.0031308f, linear * 12.92f, curve);
}

SHADER_FN Vec3 encode(Vec3 color) {
  if (!frame_features.srgb_output) return color;
  return Vec3(encode_srgb(color.x), encode_srgb(color.y), encode_srgb(color.z));
}

// The mean of a pixel's premultiplied samples as it is stored, with straight alpha.
SHADER_FN Vec4 stored_pixel(Vec4 mean) {
  Real inverse_alpha = select(mean.w >= 0.5f / 255.0f, 1.0f / mean.w, 0.0f);
  return Vec4(encode(min(xyz(mean) * inverse_alpha, Vec3(1.0f))), mean.w);
}
