// The radiance that each type of material sends to the eye.

SHADER_FN Vec3 shade_mirror(In(Surface) surface) {
  return surface.base * sharp_environment(mirrored(surface.view, surface.normal), surface.spread);
}

SHADER_FN Vec3 shade_phong(In(Surface) surface) {
  Lighting lighting = gather_lights(surface);
  Vec3 specular = lighting.specular * surface.specular;
  if (has(kTintSpecular)) specular = specular * surface.base;
  Vec3 diffuse = scene.ambient + lighting.diffuse;
  if (has(kPhongTints)) diffuse = scene.ambient * material.ambient + lighting.diffuse * material.diffuse;
  Vec3 lit = surface.base * diffuse + specular;
  if (has(kMirror)) return mix(lit, shade_mirror(surface), material.reflectivity);
  return lit;
}

// One refraction, into the surface.
SHADER_FN Vec3 shade_glass(In(Surface) surface) {
  float eta = 1.0f / material.ior;
  float amplitude = (material.ior - 1.0f) / (material.ior + 1.0f);
  Real cosine = saturate(dot(surface.normal, surface.view));
  Real inside_squared = 1.0f - eta * eta * (1.0f - square(cosine));
  Vec3 refracted = surface.normal * (eta * cosine - sqrt(max(inside_squared, 0.0f))) - surface.view * eta;
  Real fresnel = mix(Real(amplitude * amplitude), Real(1.0f), schlick(cosine));
  Vec3 through = surface.base * sharp_environment(refracted, 0.5f * (surface.spread + scene.pixel_angle));
  return mix(through, shade_mirror(surface), select(inside_squared < 0.0f, 1.0f, fresnel));
}

// The gloss table holds lobes seen along the normal. Seen at a slant, a lobe is narrower across the
// plane of incidence, and the horizon pushes it towards the normal, as Lagarde and de Rousiers (2014)
// note. Both corrections are fits to path-traced spheres.
SHADER_FN Vec3 reflected_environment(In(Surface) surface, Real n_dot_v) {
  Real alpha = square(surface.roughness);
  Real mirror_share = (1.0f - alpha) / (1.0f + alpha * (2.5f - 3.0f * n_dot_v));
  Vec3 direction = mix(surface.normal, mirrored(surface.view, surface.normal), mirror_share);
  return glossy_environment(direction, surface.roughness * mix(sqrt(n_dot_v), Real(1.0f), alpha),
                            surface.spread);
}

// Ambient light counts as a uniform environment.
SHADER_FN Vec3 shade_pbr(In(Surface) surface) {
  Real n_dot_v = saturate(abs(dot(surface.normal, surface.view)));
  Vec3 glossy = Vec3(scene.ambient);
  Vec3 diffuse = Vec3(scene.ambient);
  if (has(kEnvironment)) {
    glossy = glossy + reflected_environment(surface, n_dot_v);
    diffuse = diffuse + diffuse_environment(surface.normal);
  }
  Vec2 terms = split_sum(n_dot_v, surface.roughness);
  Real coat = specular_albedo(kDielectricReflectance, terms);
  Vec3 metal = Vec3(specular_albedo(surface.base.x, terms), specular_albedo(surface.base.y, terms),
                    specular_albedo(surface.base.z, terms));
  Lighting lighting = gather_lights(surface);
  Vec3 body = diffuse * ((1.0f - coat) * surface.occlusion) + lighting.diffuse;
  return surface.base * body * (1.0f - surface.metallic) +
         glossy * mix(Vec3(coat), metal, surface.metallic) * surface.occlusion + lighting.specular;
}

SHADER_FN Vec3 shade_surface(In(Surface) surface) {
  Vec3 radiance;
  if (has(kPhong)) {
    radiance = shade_phong(surface);
  } else if (has(kPbr)) {
    radiance = shade_pbr(surface);
  } else if (has(kGlass)) {
    radiance = shade_glass(surface);
  } else if (has(kMirror)) {
    radiance = shade_mirror(surface);
  } else {
    radiance = surface.base * scene.emission;
  }
  if (has(kEmissive)) return radiance + surface.emissive * scene.emission;
  return radiance;
}

// The share of the shadow-casting lights that does not arrive.
SHADER_FN Real caught_shadow(In(Surface) surface) {
  Lighting lighting = gather_lights(surface);
  return dot(lighting.specular, vec3(1.0f)) / max(dot(lighting.diffuse, vec3(1.0f)), 1e-30f);
}
