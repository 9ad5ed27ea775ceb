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

// The share of a uniform light that the lobe reflects as reflectance * x + y (Karis 2013).
SHADER_FN Vec2 split_sum(Real n_dot_v, Real roughness) {
  const float last = float(kBrdfSide - 1);
  Vec3 entry = sample_table(kBrdfTable, Vec2(sqrt(n_dot_v) * last + 0.5f, roughness * last + 0.5f));
  return Vec2(entry.x, entry.y);
}

// The same share with the light that bounces between microfacets (Fdez-Aguera 2019).
SHADER_FN Real specular_albedo(Real reflectance, Vec2 terms) {
  Real mean_fresnel = reflectance + (1.0f - reflectance) * (1.0f / 21.0f);
  return (reflectance * terms.x + terms.y) / (1.0f - min(mean_fresnel, 1.0f) * (1.0f - terms.x - terms.y));
}
