// The terms of glTF 2.0's material model (its appendix B). `alpha2` is roughness to the fourth.

SHADER_CONST float kDielectricReflectance = 0.04f;

// The weight of grazing reflectance in Schlick's Fresnel (1994).
SHADER_FN Real schlick(Real cosine) {
  Real x = saturate(1.0f - cosine);
  return square(square(x)) * x;
}

// Pi times the GGX distribution (Walter et al. 2007). The cross product keeps the precision that
// 1 - (n.h)^2 would lose in a sharp highlight.
SHADER_FN Real ggx_distribution(Vec3 normal, Vec3 half_vector, Real alpha2) {
  Vec3 across = cross(normal, half_vector);
  return alpha2 / square(dot(across, across) + square(dot(normal, half_vector)) * alpha2);
}

// Height-correlated Smith masking over 4 (n.l) (n.v) (Heitz 2014).
SHADER_FN Real ggx_visibility(Real n_dot_l, Real n_dot_v, Real alpha2) {
  Real from_view = n_dot_l * sqrt(square(n_dot_v) * (1.0f - alpha2) + alpha2);
  Real from_light = n_dot_v * sqrt(square(n_dot_l) * (1.0f - alpha2) + alpha2);
  return 0.5f / max(from_view + from_light, 1e-8f);
}

// A direction in a frame of tangent, bitangent and normal.
SHADER_FN Vec3 in_frame(Vec3 v, Vec3 tangent, Vec3 bitangent, Vec3 normal) {
  return Vec3(dot(v, tangent), dot(v, bitangent), dot(v, normal));
}

// The two terms above with one alpha along the tangent and another across (Burley 2012), in that frame.
SHADER_FN Real anisotropic_ggx_distribution(Vec3 half_vector, Vec2 alphas) {
  Vec3 slope = Vec3(half_vector.x / alphas.x, half_vector.y / alphas.y, half_vector.z);
  return 1.0f / (alphas.x * alphas.y * square(max(dot(slope, slope), 1e-6f)));
}

SHADER_FN Real anisotropic_ggx_visibility(Vec3 to_light, Vec3 view, Vec2 alphas) {
  Vec3 l = Vec3(to_light.x * alphas.x, to_light.y * alphas.y, abs(to_light.z));
  Vec3 v = Vec3(view.x * alphas.x, view.y * alphas.y, abs(view.z));
  return 0.5f / max(l.z * sqrt(dot(v, v)) + v.z * sqrt(dot(l, l)), 1e-8f);
}

SHADER_FN Vec3 brdf_entry(int block, Real cosine, Real roughness) {
  const float last = float(kBrdfSide - 1);
  return sample_table(kBrdfTable,
                      Vec2(sqrt(cosine) * last + 0.5f, roughness * last + (float(block * kBrdfSide) + 0.5f)));
}

// Of all that microfacets reflect, the share that has met only one of them (Fdez-Aguera 2019).
SHADER_FN Real single_scattered(Real reflectance, Vec2 terms) {
  Real mean_fresnel = reflectance + (1.0f - reflectance) * (1.0f / 21.0f);
  return 1.0f - min(mean_fresnel, 1.0f) * (1.0f - terms.x - terms.y);
}

// The share of a uniform light that is reflected. One bounce gives reflectance * x + y (Karis 2013).
SHADER_FN Real specular_albedo(Real reflectance, Vec2 terms) {
  return (reflectance * terms.x + terms.y) / single_scattered(reflectance, terms);
}

SHADER_FN Vec3 specular_albedos(Vec3 reflectance, Vec2 terms) {
  return Vec3(specular_albedo(reflectance.x, terms), specular_albedo(reflectance.y, terms),
              specular_albedo(reflectance.z, terms));
}

// The environment is prefiltered with round lobes, and with a cosine for the irradiance. This is the mixture
// of the two that has the true lobe's mean direction, spread and solid angle at a slant: moment matching.
struct Lobe {
  Real lean;  // the round lobe's axis is mix(mirror direction, normal, lean)
  Real roughness;
  Real tail;  // the cosine's share, which includes the light that bounces between microfacets
};

// `albedo` is the entry of kAlbedoBlock.
SHADER_FN Lobe reflection_lobe(Vec3 albedo, Real n_dot_v, Real roughness, Real reflectance) {
  Vec3 entry = brdf_entry(kLobeBlock, n_dot_v, roughness);
  Real tinted = reflectance * albedo.x;
  Real tail = reflectance * albedo.z * (kTailRange * roughness);
  Real core = max(tinted - tail + albedo.y, 1e-6f);
  Lobe lobe;
  lobe.lean = (mix(entry.x, entry.y, albedo.y / core) - 0.5f) * (kLeanRange * roughness);
  lobe.roughness = min(entry.z * (kWidthRange * roughness), 1.0f);
  lobe.tail = 1.0f - single_scattered(reflectance, Vec2(albedo.x, albedo.y)) * core / (tail + core);
  return lobe;
}
