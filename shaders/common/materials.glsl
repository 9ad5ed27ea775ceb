// The radiance that each type of material sends to the eye.

SHADER_FN Vec3 shade_mirror(In(ShadingPoint) point) {
  Vec3 seen = point.base * sharp_environment(mirrored(point.view, point.normal), point.cone_angle);
  if (frame_features.occlusion) return seen * specular_reach(occlusion_at(point), point, 0.0f);
  return seen;
}

SHADER_FN Vec3 shade_phong(In(ShadingPoint) point) {
  Lighting lighting = gather_lights(point);
  Vec3 specular = lighting.specular * point.specular;
  if (features.tint_specular) specular = specular * point.base;
  Vec3 ambient = Vec3(scene.ambient);
  if (frame_features.occlusion) ambient = ambient * diffuse_reach(occlusion_at(point), point.base);
  Vec3 diffuse = ambient + lighting.diffuse;
  if (features.phong_tints) diffuse = ambient * material.ambient + lighting.diffuse * material.diffuse;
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

SHADER_FN Vec3 reflected_environment(In(ShadingPoint) point, Vec3 normal, In(Lobe) lobe, Vec3 irradiance) {
  Vec3 axis = mix(mirrored(point.view, normal), normal, lobe.lean);
  return mix(prefiltered_specular(axis, lobe.roughness, point.cone_angle), irradiance, lobe.tail);
}

// Ambient light counts as a uniform environment.
SHADER_FN Vec3 shade_pbr(In(ShadingPoint) point) {
  Real n_dot_v = saturate(abs(dot(point.normal, point.view)));
  Vec3 albedo = brdf_entry(kAlbedoBlock, n_dot_v, point.roughness);
  Vec3 specular = Vec3(scene.ambient);
  Vec3 diffuse = Vec3(scene.ambient);
  Occlusion occlusion = occlusion_at(point);
  if (frame_features.environment) {
    Vec3 irradiance = diffuse_environment(occlusion.normal);
    Lobe lobe = reflection_lobe(albedo, n_dot_v, point.roughness, largest(point.specular));
    specular = specular + reflected_environment(point, point.normal, lobe, irradiance);
    diffuse = diffuse + irradiance;
  }
  if (frame_features.occlusion) {
    specular = specular * specular_reach(occlusion, point, point.roughness);
    diffuse = diffuse * diffuse_reach(occlusion, point.base);
  }
  Vec2 terms = Vec2(albedo.x, albedo.y);
  Real coat = specular_albedo(kDielectricReflectance, terms);
  Vec3 metal = specular_albedos(point.base, terms);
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

// The share of the shadow-casting lights that does not arrive, laid over that of the sky.
SHADER_FN Real caught_shadow(In(ShadingPoint) point) {
  Lighting lighting = gather_lights(point);
  Real lost = dot(lighting.specular, vec3(1.0f)) / max(dot(lighting.diffuse, vec3(1.0f)), 1e-30f);
  if (features.contact_shadow && frame_features.sky_shadow) {
    lost = mix(lost, Real(1.0f), floor_shadow(point.position).y);
  } else if (frame_features.occlusion) {
    lost = mix(Real(1.0f), lost, occlusion_at(point).open);
  }
  if (features.contact_shadow) return lost * contact_fade(point.position);
  return lost;
}
