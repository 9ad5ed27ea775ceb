// glTF's material extensions, each under its own feature. Plain pbr never comes here. From the top:
//
//   clearcoat
//   sheen
//   specular reflection, of metal or dielectric: tinted, anisotropic, under an iridescent film
//   the dielectric's body: diffuse reflection, diffuse transmission and specular transmission

// The layers at one point, with their maps applied. Only those of the material's features are set.
struct Layers {
  Real n_dot_v;
  Vec3 reflectance;  // of the dielectric, head on
  Real specular_weight;

  // The body's three colours, each times its share.
  Vec3 diffuse;
  Vec3 diffuse_transmission;
  Vec3 transmission;
  Real thickness;  // in render space

  Real iridescence;
  Vec3 dielectric_film;  // Fresnel terms
  Vec3 metal_film;

  Real anisotropy;
  Vec3 tangent;  // the way that highlights stretch
  Vec3 bitangent;

  Vec3 sheen_color;
  Real sheen_roughness;
  Real under_sheen;  // the share that passes it on the way to the eye

  Real clearcoat;  // times its Fresnel term
  Real clearcoat_roughness;
  Vec3 clearcoat_normal;
};

// What the specular layer reflects, and the share that reaches the body.
struct Interface {
  Vec3 reflected;
  Real body;
};

SHADER_FN Interface mix_interface(Vec3 dielectric, Vec3 metal, Real metallic) {
  Interface result;
  result.reflected = mix(dielectric, metal, metallic);
  result.body = (1.0f - largest(dielectric)) * (1.0f - metallic);
  return result;
}

SHADER_FN Interface under_film(Interface bare, Interface film, Real iridescence) {
  Interface result;
  result.reflected = mix(bare.reflected, film.reflected, iridescence);
  result.body = mix(bare.body, film.body, iridescence);
  return result;
}

// For one microfacet.
SHADER_FN Interface fresnel_interface(In(ShadingPoint) point, In(Layers) layers, Real v_dot_h) {
  Real grazing = schlick(v_dot_h);
  Interface bare = mix_interface(mix(layers.reflectance, Vec3(1.0f), grazing) * layers.specular_weight,
                                 mix(point.base, Vec3(1.0f), grazing), point.metallic);
  if (!features.iridescence) return bare;
  return under_film(bare, mix_interface(layers.dielectric_film, layers.metal_film, point.metallic),
                    layers.iridescence);
}

// For the whole lobe under uniform light. A film's Fresnel term is the same all over it.
SHADER_FN Interface albedo_interface(In(ShadingPoint) point, In(Layers) layers, Vec2 terms) {
  Interface bare = mix_interface(specular_albedos(layers.reflectance, terms) * layers.specular_weight,
                                 specular_albedos(point.base, terms), point.metallic);
  if (!features.iridescence) return bare;
  Vec2 even = Vec2(terms.x + terms.y, 0.0f);
  return under_film(bare,
                    mix_interface(specular_albedos(layers.dielectric_film, even),
                                  specular_albedos(layers.metal_film, even), point.metallic),
                    layers.iridescence);
}

SHADER_FN Real stretched_alpha(Real alpha, In(Layers) layers) {
  return mix(alpha, Real(1.0f), square(layers.anisotropy));
}

// Pi times the microfacet BRDF without its Fresnel term.
SHADER_FN Real ggx_lobe(Vec3 normal, Vec3 view, Vec3 half_vector, Real n_dot_l, Real alpha) {
  Real alpha2 = square(max(alpha, kLeastRoughness * kLeastRoughness));
  return ggx_distribution(normal, half_vector, alpha2) *
         ggx_visibility(n_dot_l, abs(dot(normal, view)), alpha2);
}

SHADER_FN Real base_lobe(In(ShadingPoint) point, In(Layers) layers, Vec3 to_light, Vec3 half_vector,
                         Real alpha) {
  if (!features.anisotropy)
    return ggx_lobe(point.normal, point.view, half_vector, abs(dot(point.normal, to_light)), alpha);
  Real across = max(alpha, kLeastRoughness * kLeastRoughness);
  Vec2 alphas = Vec2(stretched_alpha(across, layers), across);
  return anisotropic_ggx_distribution(in_frame(half_vector, layers.tangent, layers.bitangent, point.normal),
                                      alphas) *
         anisotropic_ggx_visibility(in_frame(to_light, layers.tangent, layers.bitangent, point.normal),
                                    in_frame(point.view, layers.tangent, layers.bitangent, point.normal),
                                    alphas);
}

// As Lighting, but with the material's colours. Light from behind is mirrored to the front, where the
// specular lobe stands for the transmitted one (Kulla and Conty 2017).
SHADER_FN Lighting base_response(In(ShadingPoint) point, In(Layers) layers, Vec3 to_light) {
  bool transmits = features.transmission || features.diffuse_transmission;
  Real signed_cosine = dot(point.normal, to_light);
  Mask is_behind = signed_cosine < 0.0f;
  Real n_dot_l = transmits ? abs(signed_cosine) : max(signed_cosine, 0.0f);
  Vec3 in_front = to_light - point.normal * (2.0f * min(signed_cosine, 0.0f));
  Vec3 half_vector = unit(in_front + point.view);
  Interface top = fresnel_interface(point, layers, dot(point.view, half_vector));

  Real alpha = square(point.roughness);
  if (features.transmission)
    alpha = select(is_behind, min(alpha * material.layers.transmission_spread, 1.0f), alpha);
  Real lobe = base_lobe(point, layers, in_front, half_vector, alpha) * n_dot_l;
  Lighting response;
  response.diffuse = select(is_behind, layers.diffuse_transmission, layers.diffuse) * (top.body * n_dot_l);
  response.specular = select(is_behind, layers.transmission * top.body, top.reflected) * lobe;
  if (features.sheen) {
    Real from_light = 1.0f - largest(layers.sheen_color) * sheen_albedo(n_dot_l, layers.sheen_roughness);
    Real under = min(layers.under_sheen, from_light);
    Real sheen = sheen_lobe(point.normal, half_vector, n_dot_l, layers.n_dot_v, layers.sheen_roughness);
    response.diffuse = response.diffuse * under;
    response.specular =
        response.specular * under + layers.sheen_color * select(signed_cosine > 0.0f, sheen, 0.0f);
  }
  return response;
}

SHADER_FN Lighting layered_response(In(ShadingPoint) point, In(Layers) layers, Vec3 to_light) {
  Lighting response = base_response(point, layers, to_light);
  if (features.clearcoat) {
    Real cosine = max(dot(layers.clearcoat_normal, to_light), 0.0f);
    Real coat = cosine * ggx_lobe(layers.clearcoat_normal, point.view, unit(to_light + point.view), cosine,
                                  square(layers.clearcoat_roughness));
    response.diffuse = response.diffuse * (1.0f - layers.clearcoat);
    response.specular = mix(response.specular, Vec3(coat), layers.clearcoat);
  }
  return response;
}

SHADER_FN Vec3 layered_light(In(LightBlock) light, int kind, In(ShadingPoint) point, In(Layers) layers) {
  Incidence incident = incidence(light, kind, point.position);
  Real n_dot_l = dot(point.normal, incident.to_light);
  Mask reached = n_dot_l > 0.0f;
  Vec3 facing = point.facing;
  if (features.transmission || features.diffuse_transmission) {
    facing = select(reached, facing, -facing);
    reached = reached || n_dot_l < 0.0f;
  }
  Real coat_cosine = 0.0f;
  if (features.clearcoat) coat_cosine = max(dot(layers.clearcoat_normal, incident.to_light), 0.0f);
  reached = (reached || coat_cosine > 0.0f) && incident.window > 0.0f;
  if (!worth_shading(reached)) return Vec3(0.0f);

  Real arriving = incident.falloff * incident.window;
  if ((kind & kShadowMap) != 0) arriving = arriving * shadow(light, kind, point.position, facing, reached);
  Lighting response = layered_response(point, layers, incident.to_light);
  return select(reached,
                (light.color * response.diffuse + light.specular_color * response.specular) * arriving,
                Vec3(0.0f));
}

// An anisotropic lobe is an isotropic one swept along the tangent. The taps lie at equal steps of GGX's
// distribution of slopes, each weighted by how much of it is seen and lit, and blurred to meet the next.
SHADER_FN Vec3 anisotropic_environment(In(ShadingPoint) point, In(Layers) layers, Real reflectance,
                                       Vec3 irradiance) {
  const int taps = 16;
  Real alpha = square(point.roughness);
  Real along = stretched_alpha(alpha, layers);
  Real sweep = sqrt(max(square(along) - square(alpha), 0.0f));
  Real roughness = sqrt(min(sqrt(square(alpha) + square(sweep * (2.0f / float(taps)))), 1.0f));
  Lobe lobe = reflection_lobe(brdf_entry(kAlbedoBlock, layers.n_dot_v, roughness), layers.n_dot_v, roughness,
                              reflectance);
  Vec3 sum = Vec3(0.0f);
  Real total = 0.0f;
  for (int tap = 0; tap < taps; ++tap) {
    float share = float(2 * tap + 1) / float(taps) - 1.0f;
    Vec3 facet = point.normal + layers.tangent * (sweep * share * inversesqrt(Real(1.0f - share * share)));
    Vec3 to_light = mirrored(point.view, unit(facet));
    Real n_dot_l = max(dot(point.normal, to_light), 0.0f);
    Real lit = n_dot_l / (n_dot_l + sqrt(mix(square(n_dot_l), Real(1.0f), square(along))) + 1e-6f);
    Real weight = max(dot(point.view, facet), 0.0f) * lit + 1e-6f;
    sum =
        sum + prefiltered_specular(mix(to_light, point.normal, lobe.lean), lobe.roughness, point.cone_angle) *
                  weight;
    total = total + weight;
  }
  return mix(sum * (1.0f / total), irradiance, lobe.tail);
}

SHADER_CALL Vec3 environment_irradiance(Vec3 normal) {
  if (!frame_features.environment) return Vec3(0.0f);
  return diffuse_environment(normal);
}

// The specular layer and the body, under the environment and in front of the backdrop.
SHADER_FN Seen base_surroundings(In(ShadingPoint) point, In(Layers) layers, In(Occlusion) occlusion) {
  Real roughness = point.roughness;
  if (features.anisotropy)
    roughness = sqrt(0.5f * (square(roughness) + stretched_alpha(square(roughness), layers)));
  Vec3 entry = brdf_entry(kAlbedoBlock, layers.n_dot_v, roughness);
  Interface top = albedo_interface(point, layers, Vec2(entry.x, entry.y));

  Vec3 irradiance = environment_irradiance(occlusion.normal);
  Real reflectance = largest(mix(layers.reflectance, point.base, point.metallic));
  Vec3 reflected = Vec3(scene.ambient);
  if (frame_features.environment && features.anisotropy) {
    reflected = reflected + anisotropic_environment(point, layers, reflectance, irradiance);
  } else if (frame_features.environment) {
    Lobe lobe = reflection_lobe(entry, layers.n_dot_v, roughness, reflectance);
    reflected = reflected + reflected_environment(point, point.normal, lobe, irradiance);
  }
  Vec3 scattered = layers.diffuse * (scene.ambient + irradiance);
  if (frame_features.occlusion) {
    reflected = reflected * specular_reach(occlusion, point, roughness);
    scattered = scattered * diffuse_reach(occlusion, point.base);
  }
  if (features.diffuse_transmission)
    scattered =
        scattered + layers.diffuse_transmission * (scene.ambient + environment_irradiance(-point.normal));

  Seen seen;
  seen.radiance = (reflected * top.reflected + scattered * top.body) * point.occlusion;
  seen.background = Vec3(0.0f);
  if (features.transmission) {
    Seen behind = seen_through(point, layers.thickness);
    seen.radiance = seen.radiance + behind.radiance * layers.transmission * top.body;
    seen.background = behind.background * layers.transmission * top.body;
  }
  return seen;
}

// Lays a coat's own light over what passes it.
SHADER_FN Seen coated(Seen under, Real passing, Vec3 radiance) {
  Seen seen;
  seen.radiance = under.radiance * passing + radiance;
  seen.background = under.background * passing;
  return seen;
}

SHADER_FN Seen shade_layers(In(ShadingPoint) point, In(Layers) layers) {
  Occlusion occlusion = occlusion_at(point);
  Seen seen = base_surroundings(point, layers, occlusion);
  if (features.sheen) {
    Vec3 light = Vec3(scene.ambient);
    if (frame_features.environment)
      light = light + sheen_environment(point.normal, point.view, layers.n_dot_v, layers.sheen_roughness);
    if (frame_features.occlusion) light = light * diffuse_reach(occlusion, point.base);
    Real albedo = sheen_albedo(layers.n_dot_v, layers.sheen_roughness);
    seen = coated(seen, layers.under_sheen, light * layers.sheen_color * (albedo * point.occlusion));
  }
  if (features.emissive) seen.radiance = seen.radiance + point.emissive * scene.emission;
  if (features.clearcoat) {
    Vec3 light = Vec3(scene.ambient);
    if (frame_features.environment) {
      Vec3 normal = layers.clearcoat_normal;
      Real cosine = saturate(abs(dot(normal, point.view)));
      Real roughness = layers.clearcoat_roughness;
      Lobe lobe = reflection_lobe(brdf_entry(kAlbedoBlock, cosine, roughness), cosine, roughness, 1.0f);
      light = light + reflected_environment(point, normal, lobe, environment_irradiance(normal));
    }
    if (frame_features.occlusion)
      light = light * specular_reach(occlusion, point, layers.clearcoat_roughness);
    seen = coated(seen, 1.0f - layers.clearcoat, light * (layers.clearcoat * point.occlusion));
  }
  FOR_EACH_LIGHT(seen.radiance = seen.radiance + layered_light(lights[index], kind, point, layers));
  return seen;
}
