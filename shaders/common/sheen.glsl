// The "Charlie" sheen (Conty and Kulla 2017), as KHR_materials_sheen states it. `alpha` is roughness squared.

// Pi times the distribution of fibres.
SHADER_FN Real sheen_distribution(Vec3 normal, Vec3 half_vector, Real alpha) {
  Vec3 across = cross(normal, half_vector);
  return (1.0f + 0.5f / alpha) * pow(max(dot(across, across), 1e-20f), 0.5f / alpha);
}

// The paper's fit to the logarithm of the shadowing term.
SHADER_FN Real sheen_log_lambda(Real cosine, Real alpha) {
  Real t = square(1.0f - alpha);
  Real power = pow(max(cosine, 1e-20f), mix(Real(0.19823f), Real(0.16801f), t));
  return mix(Real(21.5473f), Real(25.3245f), t) / (1.0f + mix(Real(3.82987f), Real(3.32435f), t) * power) +
         mix(Real(-1.9776f), Real(-1.27393f), t) * cosine + mix(Real(-4.32054f), Real(-4.85967f), t);
}

// The fit holds below a cosine of one half, and is turned about that point for the rest.
SHADER_CALL Real sheen_lambda(Real cosine, Real alpha) {
  Real folded = sheen_log_lambda(min(cosine, 1.0f - cosine), alpha);
  return exp2(kLog2E * select(cosine < 0.5f, folded, 2.0f * sheen_log_lambda(0.5f, alpha) - folded));
}

// Pi times the BRDF, times n.l.
SHADER_FN Real sheen_lobe(Vec3 normal, Vec3 half_vector, Real n_dot_l, Real n_dot_v, Real roughness) {
  Real alpha = square(roughness);
  Real masking = 1.0f + sheen_lambda(n_dot_v, alpha) + sheen_lambda(n_dot_l, alpha);
  return sheen_distribution(normal, half_vector, alpha) / (4.0f * masking * max(n_dot_v, 1e-4f));
}

SHADER_FN Real sheen_albedo(Real cosine, Real roughness) {
  return brdf_entry(kSheenBlock, cosine, roughness).x;
}

// The lobe is about as wide as a cosine, so the irradiance along its mean direction stands for it.
SHADER_FN Vec3 sheen_environment(Vec3 normal, Vec3 view, Real n_dot_v, Real roughness) {
  Vec3 entry = brdf_entry(kSheenBlock, n_dot_v, roughness);
  Vec3 towards_view = unit(view - normal * dot(normal, view));
  return diffuse_environment(towards_view * (2.0f * entry.y - 1.0f) + normal * entry.z);
}
