#include "render/equations.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace diorama::test {
namespace {

double cone(const Lamp& lamp, double cosine) {
  if (lamp.edge == "linear") {
    const double angle = glm::degrees(std::acos(std::min(cosine, 1.0)));
    return std::clamp((lamp.outer_angle - angle) / (lamp.outer_angle - lamp.inner_angle), 0.0, 1.0);
  }
  const double inner = std::cos(glm::radians(lamp.inner_angle));
  const double outer = std::cos(glm::radians(lamp.outer_angle));
  if (cosine >= inner) return 1;
  if (cosine <= outer) return 0;
  double t = (cosine - outer) / (inner - outer);
  if (lamp.edge == "quadratic") return t * t;
  if (lamp.edge == "bright") t = std::sqrt(t);
  return t * t * (3 - 2 * t);
}

}  // namespace

double srgb_to_linear(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

double linear_to_srgb(double linear) {
  return linear <= 0.0031308 ? linear * 12.92 : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

Vec3 from_srgb(int red, int green, int blue) {
  return {srgb_to_linear(red / 255.0), srgb_to_linear(green / 255.0), srgb_to_linear(blue / 255.0)};
}

Vec3 neutral_tone_map(Vec3 color) {
  constexpr double kF90 = 0.04, kKnee = 0.8 - kF90, kDesaturation = 0.15;
  const double least = std::min({color.r, color.g, color.b});
  color -= least <= 2 * kF90 ? least - least * least / (4 * kF90) : kF90;
  const double peak = std::max({color.r, color.g, color.b});
  if (peak <= kKnee) return color;
  const double new_peak = 1 - (1 - kKnee) * (1 - kKnee) / (peak + 1 - 2 * kKnee);
  const double kept = 1 / (kDesaturation * (peak - new_peak) + 1);
  return color * (new_peak / peak * kept) + new_peak * (1 - kept);
}

Vec3 aces_tone_map(const Vec3& color) {
  // Written row by row, so the vector goes on the left.
  const glm::dmat3 into(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
  const glm::dmat3 back(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276,
                        1.07602);
  const Vec3 x = color / 0.6 * into;
  return (x * (x + 0.0245786) - 0.000090537) / (x * (0.983729 * x + 0.4329510) + 0.238081) * back;
}

Vec3 Lamp::seen_from(const Vec3& point) const {
  return glm::normalize(position ? *position - point : -direction.value_or(-kY));
}

double Lamp::strength_at(const Vec3& point) const {
  if (!position) return intensity;
  const double d = glm::distance(*position, point);
  const double window = range ? std::pow(std::max(1 - std::pow(d / *range, 4), 0.0), window_power) : 1;
  const double spot =
      direction ? cone(*this, glm::dot(glm::normalize(*direction), (point - *position) / d)) : 1;
  return intensity * window * spot / (attenuation.x + attenuation.y * d + attenuation.z * d * d);
}

Vec3 shade(const Phong& material, const Ray& ray, const Hit& hit, const std::vector<Lamp>& lamps,
           const Vec3& ambient) {
  const Vec3 n = hit.normal, v = -ray.direction;
  const Vec3 specular = material.specular * (material.tint_specular ? material.base : Vec3(1));
  Vec3 result = material.emissive + ambient * material.ambient * material.base;
  for (const Lamp& lamp : lamps) {
    const double strength = lamp.strength_at(hit.point);
    if (strength == 0) continue;
    const Vec3 l = lamp.seen_from(hit.point);
    const double facing = glm::dot(n, l);
    if (facing <= 0) continue;
    const double aim = material.blinn ? glm::dot(n, glm::normalize(l + v)) : glm::dot(2 * facing * n - l, v);
    const double highlight = std::pow(std::max(aim, 0.0), material.shininess);
    result += strength * (lamp.color * material.diffuse * material.base * facing +
                          lamp.specular_color.value_or(lamp.color) * specular * highlight);
  }
  return result;
}

Vec3 shade_pbr(const Pbr& material, const Ray& ray, const Hit& hit, const Lamp& lamp) {
  using std::numbers::pi;
  const Vec3 n = hit.normal, v = -ray.direction, l = lamp.seen_from(hit.point), h = glm::normalize(l + v);
  const double nl = glm::dot(n, l), nv = glm::dot(n, v), nh = glm::dot(n, h), vh = glm::dot(v, h);
  if (nl <= 0) return Vec3(0);
  const double a2 = std::pow(material.roughness, 4);
  const double distribution = a2 / (pi * std::pow(nh * nh * (a2 - 1) + 1, 2));
  const double visibility =
      0.5 / (nl * std::sqrt(nv * nv * (1 - a2) + a2) + nv * std::sqrt(nl * nl * (1 - a2) + a2));
  const Vec3 specular(distribution * visibility);
  const Vec3 dielectric = glm::mix(material.base / pi, specular, fresnel(0.04, vh));
  const Vec3 metal = specular * glm::mix(material.base, Vec3(1), fresnel(0, vh));
  return glm::mix(dielectric, metal, material.metallic) * lamp.color *
         (pi * lamp.strength_at(hit.point) * nl);
}

double fresnel(double head_on, double cosine) { return head_on + (1 - head_on) * std::pow(1 - cosine, 5); }

double ball_form_factor(const Vec3& point, const Vec3& centre, double radius) {
  const double distance = glm::distance(point, centre);
  return radius * radius * (centre.y - point.y) / (distance * distance * distance);
}

}  // namespace diorama::test
