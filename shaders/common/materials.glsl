// The radiance that each type of material sends to the eye.

SHADER_FN Vec3 shade_mirror(In(ShadingPoint) point) {
  return point.base * sharp_environment(mirrored(point.view, point.normal), point.cone_angle);
}

SHADER_FN Vec3 shade_phong(In(ShadingPoint) point) {
  Lighting lighting = gather_lights(point);
  Vec3 specular = lighting.specular * point.specular;
  if (features.tint_specular) specular = specular * point.base;
  Vec3 diffuse = scene.ambient + lighting.diffuse;
  if (features.phong_tints) diffuse = scene.ambient * material.ambient + lighting.diffuse * material.diffuse;
  Vec3 lit = point.base * diffuse + specular;
  if (features.mirror) return mix(lit, shade_mirror(point), material.reflectivity);
  return lit;
}

// One refraction, into the surface.
SHADER_FN Vec3 shade_glass(In(ShadingPoint) point) {
  float eta = 1.0f / material.ior;
  float amplitude = (material.ior - 1.0f) / (material.ior + 1.0f);
  Real cosine = saturate(dot(point.normal, point.view));
  Real inside_squared = 1.0f - eta * eta * (1.0f - square(cosine));
  Vec3 refracted = point.normal * (eta * cosine - sqrt(max(inside_squared, 0.0f))) - point.view * eta;
  Real fresnel = mix(Real(amplitude * amplitude), Real(1.0f), schlick(cosine));
  Vec3 through = point.base * sharp_environment(refracted, 0.5f * (point.cone_angle + scene.pixel_angle));
  return mix(through, shade_mirror(point), select(inside_squared < 0.0f, 1.0f, fresnel));
}

// The prefiltered table holds lobes seen along the normal. Seen at a slant, a lobe is narrower across the
// plane of incidence, and the horizon pushes it towards the normal, as Lagarde and de Rousiers (2014)
// note. Both corrections are fits to path-traced spheres.
SHADER_FN Vec3 reflected_environment(In(ShadingPoint) point, Real n_dot_v) {
  Real alpha = square(point.roughness);
  Real mirror_share = (1.0f - alpha) / (1.0f + alpha * (2.5f - 3.0f * n_dot_v));
  Vec3 direction = mix(point.normal, mirrored(point.view, point.normal), mirror_share);
  return prefiltered_specular(direction, point.roughness * mix(sqrt(n_dot_v), Real(1.0f), alpha),
                              point.cone_angle);
}

// Ambient light counts as a uniform environment.
SHADER_FN Vec3 shade_pbr(In(ShadingPoint) point) {
  Real n_dot_v = saturate(abs(dot(point.normal, point.view)));
  Vec3 specular = Vec3(scene.ambient);
  Vec3 diffuse = Vec3(scene.ambient);
  if (frame_features.environment) {
    specular = specular + reflected_environment(point, n_dot_v);
    diffuse = diffuse + diffuse_environment(point.normal);
  }
  Vec2 terms = split_sum(n_dot_v, point.roughness);
  Real coat = specular_albedo(kDielectricReflectance, terms);
  Vec3 metal = Vec3(specular_albedo(point.base.x, terms), specular_albedo(point.base.y, terms),
                    specular_albedo(point.base.z, terms));
  Lighting lighting = gather_lights(point);
  Vec3 body = diffuse * ((1.0f - coat) * point.occlusion) + lighting.diffuse;
  return point.base * body * (1.0f - point.metallic) +
         specular * mix(Vec3(coat), metal, point.metallic) * point.occlusion + lighting.specular;
}

SHADER_FN Vec3 shade_point(In(ShadingPoint) point) {
  Vec3 radiance;
  if (features.phong) {
    radiance = shade_phong(point);
  } else if (features.pbr) {
    radiance = shade_pbr(point);
  } else if (features.glass) {
    radiance = shade_glass(point);
  } else if (features.mirror) {
    radiance = shade_mirror(point);
  } else {
    radiance = point.base * scene.emission;
  }
  if (features.emissive) return radiance + point.emissive * scene.emission;
  return radiance;
}

// The share of the shadow-casting lights that does not arrive.
SHADER_FN Real caught_shadow(In(ShadingPoint) point) {
  Lighting lighting = gather_lights(point);
  return dot(lighting.specular, vec3(1.0f)) / max(dot(lighting.diffuse, vec3(1.0f)), 1e-30f);
}
