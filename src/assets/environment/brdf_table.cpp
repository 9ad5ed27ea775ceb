#include "assets/environment/brdf_table.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/math.h"
#include "frame/blocks.h"

namespace diorama {
namespace {

constexpr int kSamples = 144;  // with kLatticeStep, neighbours in the Fibonacci sequence
constexpr int kLatticeStep = 89;

// Even over half a turn, as the lobe is symmetric about the plane of incidence.
struct LatticePoint {
  double cosine;
  double sine;
  double height;
};

using Lattice = std::array<LatticePoint, kSamples>;

// Samples the visible normals as a spherical cap (Dupuy and Benyoub 2023), so that each sample's
// weight is just Fresnel times the share of it that is not shadowed.
glm::dvec2 integrate(double n_dot_v, double alpha, const Lattice& lattice) {
  const glm::dvec3 view(std::sqrt(1 - n_dot_v * n_dot_v), 0, n_dot_v);
  const glm::dvec3 stretched = glm::normalize(glm::dvec3(view.x * alpha, 0, view.z));
  const auto slant = [&](double cosine) {
    return std::sqrt(cosine * cosine * (1 - alpha * alpha) + alpha * alpha);
  };
  const double view_slant = slant(n_dot_v);
  glm::dvec2 sum(0);
  for (const LatticePoint& point : lattice) {
    const double z = point.height * (1 + stretched.z) - stretched.z;
    const double radius = std::sqrt(1 - z * z);
    const glm::dvec3 cap = stretched + glm::dvec3(radius * point.cosine, radius * point.sine, z);
    const glm::dvec3 half = glm::normalize(glm::dvec3(cap.x * alpha, cap.y * alpha, cap.z));
    const double v_dot_h = glm::dot(view, half);
    const double n_dot_l = 2 * v_dot_h * half.z - view.z;
    if (n_dot_l <= 0) continue;
    const double unshadowed =
        n_dot_l * (n_dot_v + view_slant) / (n_dot_l * view_slant + n_dot_v * slant(n_dot_l));
    const double x = 1 - v_dot_h;
    const double grazing = x * x * x * x * x;
    sum += unshadowed * glm::dvec2(1 - grazing, grazing);
  }
  return sum / static_cast<double>(kSamples);
}

Texture make_table() {
  Lattice lattice{};
  for (int index = 0; index < kSamples; ++index) {
    const double angle = 180 * (index * kLatticeStep % kSamples + 0.5) / kSamples;
    lattice[index] = {math::cos_degrees(angle), math::sin_degrees(angle), (index + 0.5) / kSamples};
  }
  Texels texels(shader::kBrdfSide, shader::kBrdfSide);
  for (int y = 0; y < texels.height; ++y) {
    for (int x = 0; x < texels.width; ++x) {
      const glm::dvec2 roots = glm::dvec2(x, y) / (shader::kBrdfSide - 1.0);
      const glm::dvec2 terms = integrate(std::max(roots.x * roots.x, 1e-4), roots.y * roots.y, lattice);
      texels.at(x, y) = encode_texel({terms, 0, 1}, Encoding::rgb9e5);
    }
  }
  return make_single_level(std::move(texels), Encoding::rgb9e5);
}

}  // namespace

std::shared_ptr<const Texture> brdf_table() {
  static const auto table = std::make_shared<const Texture>(make_table());
  return table;
}

}  // namespace diorama
