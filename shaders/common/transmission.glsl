// Screen-space refraction: glass reads what is behind it from a backdrop. See src/frame/backdrop.h.

// A pixel's light in two parts: what the meshes and the sky send, and the share of the background that
// shows. The background is no radiance, as it is not tone-mapped and may be transparent.
struct Seen {
  Vec3 radiance;
  Vec3 background;
};

// Four taps, `reach` texels from the centre, round off the creases of one bilinear tap.
SHADER_FN Vec4 backdrop_level(Vec2 at, Real level, Real reach) {
  Real step = reach * power_of_two(level);
  Vec2 falling = Vec2(step / scene.backdrop_size.x, step / scene.backdrop_size.y);
  Vec2 rising = Vec2(falling.x, -falling.y);
  return ((sample_backdrop(at + falling, level) + sample_backdrop(at - falling, level)) +
          (sample_backdrop(at + rising, level) + sample_backdrop(at - rising, level))) *
         0.25f;
}

// `blur` is a standard deviation, in image heights. That of level k, as it is read, is near sqrt(2/3) 2^k
// texels.
SHADER_CALL Vec4 blurred_backdrop(Vec2 at, Real blur) {
  Real variance = square(blur * scene.backdrop_size.y);
  Real level = min(0.5f * log2(1.0f + 1.5f * variance), scene.backdrop_last_level);
  if (!any_lane(level > 0.0f)) return sample_backdrop(at, 0.0f);
  Real finer = floor(level);
  Real reach = 0.5f * min(level, 1.0f);
  return mix(backdrop_level(at, finer, reach),
             backdrop_level(at, min(finer + 1.0f, scene.backdrop_last_level), reach), level - finer);
}

// Snell's law. `eta` is the inverse of the index of refraction.
SHADER_FN Vec3 refracted(Vec3 view, Vec3 normal, float eta) {
  Real cosine = saturate(dot(normal, view));
  Real inside = sqrt(max(1.0f - eta * eta * (1.0f - square(cosine)), 0.0f));
  return normal * (eta * cosine - inside) - view * eta;
}

// The ray bends once, and leaves after `thickness`. How far it then goes is not known, so the blur is
// that of things at a tenth of the eye's distance behind, in a view 45 degrees high.
SHADER_FN Vec4 behind_glass(In(ShadingPoint) point, Real thickness, float eta) {
  const float blur_of_alpha = 0.25f;
  Vec3 exit = point.position;
  if (features.volume) exit = exit + refracted(point.view, point.normal, eta) * thickness;
  Real alpha = square(point.roughness) * material.layers.transmission_spread;
  return blurred_backdrop(place_on_image(exit), blur_of_alpha * alpha);
}

SHADER_FN Seen seen_through(In(ShadingPoint) point, Real thickness) {
  Vec4 green = behind_glass(point, thickness, material.layers.eta.y);
  Vec4 red = green;
  Vec4 blue = green;
  if (features.dispersion) {
    red = behind_glass(point, thickness, material.layers.eta.x);
    blue = behind_glass(point, thickness, material.layers.eta.z);
  }
  Seen seen;
  seen.radiance = Vec3(red.x, green.y, blue.z) * (scene.emission / scene.exposure);
  seen.background = Vec3(saturate(1.0f - red.w), saturate(1.0f - green.w), saturate(1.0f - blue.w));
  return seen;
}

// The Beer-Lambert law.
SHADER_FN Vec3 volume_transmittance(Real thickness) {
  Vec3 stops = material.layers.absorption * (thickness * -scene.world_per_render);
  return Vec3(exp2(stops.x), exp2(stops.y), exp2(stops.z));
}

// Radiance and one alpha for all channels. The grey part of the background shows through the alpha. The
// coloured rest becomes radiance, for which a transparent background counts as white. The alpha then rises as
// far as a highlight needs it to, which the tone map would otherwise clip at the little that glass covers.
SHADER_FN Vec4 with_alpha(In(Seen) seen) {
  Vec3 backing = Vec3(vec3(scene.background));
  Real grey = min(seen.background.x, min(seen.background.y, seen.background.z));
  Vec3 rest = (seen.background - Vec3(grey)) * mix(Vec3(1.0f), backing, scene.background.w);
  Vec3 exposed = seen.radiance * scene.exposure + rest * scene.emission;

  // Over a light background a tone map's shoulder would show as a dark patch, so it rises more slowly.
  float least_room = frame_features.neutral_tone_map || frame_features.aces_tone_map ? 0.5f : 0.01f;
  Vec3 room = max(Vec3(1.0f) - backing, Vec3(least_room));
  Vec3 excess = exposed - backing * (1.0f - grey);
  Real alpha =
      saturate(max(1.0f - grey, largest(Vec3(excess.x / room.x, excess.y / room.y, excess.z / room.z))));
  exposed = exposed + backing * ((alpha - (1.0f - grey)) * scene.emission);
  return Vec4(exposed * (1.0f / (scene.exposure * max(alpha, 1e-6f))), alpha);
}
