#include "render/layer_equations.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using std::numbers::pi;

double peak(const Vec3& color) { return std::max({color.r, color.g, color.b}); }

// D times V. Directions are in the frame of the anisotropy.
double microfacets(const Vec3& v, const Vec3& l, double along, double across) {
  const Vec3 h = glm::normalize(v + l);
  const double distribution =
      1 /
      (pi * along * across * std::pow(std::pow(h.x / along, 2) + std::pow(h.y / across, 2) + h.z * h.z, 2));
  const auto lambda = [&](const Vec3& w) {
    return (std::sqrt(1 + (std::pow(along * w.x, 2) + std::pow(across * w.y, 2)) / (w.z * w.z)) - 1) / 2;
  };
  return distribution / ((1 + lambda(v) + lambda(l)) * 4 * v.z * l.z);
}

double sheen_lambda(double cosine, double alpha) {
  const auto fit = [t = (1 - alpha) * (1 - alpha)](double x) {
    return glm::mix(21.5473, 25.3245, t) /
               (1 + glm::mix(3.82987, 3.32435, t) * std::pow(x, glm::mix(0.19823, 0.16801, t))) +
           glm::mix(-1.97760, -1.27393, t) * x + glm::mix(-4.32054, -4.85967, t);
  };
  return std::exp(cosine < 0.5 ? fit(cosine) : 2 * fit(0.5) - fit(1 - cosine));
}

double sheen_brdf(const Vec3& v, const Vec3& l, double roughness) {
  const double alpha = roughness * roughness, nh = glm::normalize(v + l).z;
  const double distribution = (2 + 1 / alpha) * std::pow(std::max(1 - nh * nh, 0.0), 0.5 / alpha) / (2 * pi);
  return distribution / ((1 + sheen_lambda(v.z, alpha) + sheen_lambda(l.z, alpha)) * 4 * v.z * l.z);
}

double integrate_sheen(double roughness, double cosine) {
  constexpr int kSteps = 48;
  const Vec3 v(std::sqrt(1 - cosine * cosine), 0, cosine);
  double sum = 0;
  for (int ring = 0; ring < kSteps; ++ring) {
    for (int step = 0; step < kSteps / 2; ++step) {
      const double z = (ring + 0.5) / kSteps, angle = 2 * pi * (step + 0.5) / kSteps;
      const double radius = std::sqrt(1 - z * z);
      sum += sheen_brdf(v, {radius * std::cos(angle), radius * std::sin(angle), z}, roughness) * z;
    }
  }
  return sum * 4 * pi / (kSteps * kSteps);
}

Vec3 sensitivity(double nanometres, const Vec3& shift) {
  const double phase = 2 * pi * nanometres * 1e-9;
  const auto gaussian = [&](double value, double position, double variance, double offset) {
    return value * std::sqrt(2 * pi * variance) * std::cos(position * phase + offset) *
           std::exp(-phase * phase * variance) / 1.0685e-7;
  };
  const Vec3 xyz(
      gaussian(5.4856e-13, 1.6810e6, 4.3278e9, shift.x) + gaussian(9.7470e-14, 2.2399e6, 4.5282e9, shift.x),
      gaussian(4.4201e-13, 1.7953e6, 9.3046e9, shift.y), gaussian(5.2481e-13, 2.2084e6, 6.6121e9, shift.z));
  return xyz * glm::dmat3(3.2404542, -1.5371385, -0.4985314, -0.9692660, 1.8760108, 0.0415560, 0.0556434,
                          -0.2040259, 1.0572252);
}

double head_on(double inner, double outer) { return std::pow((inner - outer) / (inner + outer), 2); }

// All under the sheen, for a light that has been mirrored to the front if it was behind.
Vec3 base_bsdf(const Layered& m, const Vec3& v, const Vec3& l, bool is_behind) {
  const double alpha =
      m.roughness * m.roughness * (is_behind && m.ior > 0 ? std::min(2 * m.ior - 2, 1.0) : 1);
  const double lobe = microfacets(v, l, glm::mix(alpha, 1.0, m.anisotropy * m.anisotropy), alpha);
  const Vec3 diffuse = is_behind ? m.diffuse_transmission_color * m.diffuse_transmission
                                 : m.base * (1 - m.diffuse_transmission);
  const Vec3 body = glm::mix(diffuse / pi, m.base * (is_behind ? lobe : 0), m.transmission);
  const double specular = is_behind ? 0 : lobe;

  const double grazing = fresnel(0, glm::dot(v, glm::normalize(v + l)));
  const Vec3 f0 = glm::min(head_on(m.ior, 1) * m.specular_tint, 1.0);
  const Vec3 f = m.specular_weight * glm::mix(f0, Vec3(1), grazing);
  const Vec3 on_dielectric = film_reflectance(m.iridescence_ior, m.iridescence_thickness, f0, v.z);
  const Vec3 on_metal = film_reflectance(m.iridescence_ior, m.iridescence_thickness, m.base, v.z);
  const Vec3 dielectric =
      glm::mix((1 - peak(f)) * body + f * specular,
               (1 - peak(on_dielectric)) * body + on_dielectric * specular, m.iridescence);
  const Vec3 metal = glm::mix(glm::mix(m.base, Vec3(1), grazing), on_metal, m.iridescence) * specular;
  return glm::mix(dielectric, metal, m.metallic);
}

}  // namespace

std::string Layered::keys() const {
  return with(R"("type": "pbr", "color": $, "metallic": $, "roughness": $, "ior": $, "specular_weight": $,
      "specular_tint": $, "transmission": $, "diffuse_transmission": $, "diffuse_transmission_color": $,
      "iridescence": $, "iridescence_ior": $, "iridescence_thickness": $, "anisotropy": $, "anisotropy_rotation": $,
      "sheen_color": $, "sheen_roughness": $, "clearcoat": $, "clearcoat_roughness": $)",
              base, metallic, roughness, ior, specular_weight, specular_tint, transmission,
              diffuse_transmission, diffuse_transmission_color, iridescence, iridescence_ior,
              iridescence_thickness, anisotropy, anisotropy_rotation, sheen_color, sheen_roughness, clearcoat,
              clearcoat_roughness);
}

Vec3 film_reflectance(double film_ior, double nanometres, const Vec3& base_reflectance, double cosine) {
  const double inside = std::sqrt(1 - (1 - cosine * cosine) / (film_ior * film_ior));
  const double r12 = fresnel(head_on(film_ior, 1), cosine), t121 = 1 - r12;
  Vec3 r23, shift;
  for (int channel = 0; channel < 3; ++channel) {
    const double root = std::sqrt(std::min(base_reflectance[channel], 0.9999));
    const double base_ior = (1 + root) / (1 - root);
    r23[channel] = fresnel(head_on(base_ior, film_ior), inside);
    shift[channel] = pi + (base_ior < film_ior ? pi : 0);
  }
  const Vec3 r123 = glm::clamp(r12 * r23, 1e-5, 0.9999), rs = t121 * t121 * r23 / (1.0 - r123);
  Vec3 sum = r12 + rs, coefficient = rs - t121;
  for (const double order : {1, 2}) {
    coefficient *= glm::sqrt(r123);
    sum += coefficient * 2.0 * sensitivity(order * 2 * film_ior * nanometres * inside, order * shift);
  }
  return glm::clamp(sum, 0.0, 1.0);
}

double sheen_albedo(double roughness, double cosine) {
  constexpr int kSteps = 40;
  static std::map<std::pair<double, int>, double> known;
  const auto at_step = [&](int step) {
    const auto [entry, is_new] = known.try_emplace({roughness, step});
    if (is_new)
      entry->second = std::min(integrate_sheen(roughness, std::max(1.0 * step / kSteps, 1e-3)), 1.0);
    return entry->second;
  };
  const int step = std::min(static_cast<int>(cosine * kSteps), kSteps - 1);
  return glm::mix(at_step(step), at_step(step + 1), cosine * kSteps - step);
}

Vec3 scattered(const Layered& material, const Basis& basis, const Vec3& view, const Vec3& to_light,
               std::optional<Vec3> coat_normal) {
  const double angle = glm::radians(material.anisotropy_rotation);
  const Vec3 along = basis.tangent * std::cos(angle) + basis.bitangent * std::sin(angle);
  const glm::dmat3 frame(along, glm::cross(basis.normal, along), basis.normal);
  const Vec3 v = view * frame;
  Vec3 l = to_light * frame;
  const bool is_behind = l.z < 0;
  l.z = std::abs(l.z);

  Vec3 result = base_bsdf(material, v, l, is_behind);
  if (material.sheen_color != Vec3(0)) {
    const double albedo =
        std::max(sheen_albedo(material.sheen_roughness, v.z), sheen_albedo(material.sheen_roughness, l.z));
    result *= 1 - peak(material.sheen_color) * albedo;
    if (!is_behind) result += material.sheen_color * sheen_brdf(v, l, material.sheen_roughness);
  }
  result *= l.z;
  if (material.clearcoat == 0) return result;

  const Vec3 n = coat_normal.value_or(basis.normal), side = glm::normalize(glm::cross(n, along));
  const glm::dmat3 coat_frame(glm::cross(side, n), side, n);
  const double alpha = std::pow(material.clearcoat_roughness, 2), nl = glm::dot(n, to_light);
  const double coat = nl > 0 ? microfacets(view * coat_frame, to_light * coat_frame, alpha, alpha) * nl : 0;
  return glm::mix(result, Vec3(coat), material.clearcoat * fresnel(0.04, glm::dot(n, view)));
}

}  // namespace diorama::test
