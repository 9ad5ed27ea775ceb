#include "assets/environment/brdf_table.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "base/math.h"
#include "base/parallel.h"
#include "base/wide_vectors.h"
#include "frame/blocks.h"

namespace diorama {
namespace {

using shader::kBrdfSide;

// A point of a Fibonacci lattice over half a turn, as every lobe is symmetric about the plane of incidence.
struct LatticePoint {
  double cosine;
  double sine;
  double height;
};

// `Count` and `Step` are neighbours in the Fibonacci sequence.
template <int Count, int Step>
std::array<LatticePoint, Count> make_lattice() {
  std::array<LatticePoint, Count> lattice{};
  for (int index = 0; index < Count; ++index) {
    const double angle = 180 * (index * Step % Count + 0.5) / Count;
    lattice[index] = {math::cos_degrees(angle), math::sin_degrees(angle), (index + 0.5) / Count};
  }
  return lattice;
}

// The normal is +Z.
glm::dvec3 view_of_column(int column, double steepest = 1) {
  const double root = column / (kBrdfSide - 1.0);
  const double cosine = std::clamp(root * root, 1e-4, steepest);
  return {std::sqrt(1 - cosine * cosine), 0, cosine};
}

double squared(double x) { return x * x; }

double roughness_of_row(int row) { return row / (kBrdfSide - 1.0); }

// The moments of a lobe, over the directions that light comes from.
struct Moments {
  double albedo = 0;
  glm::dvec2 sum{0};   // along X and Z
  double squares = 0;  // the integral of the lobe's square

  // `value` is the lobe's at the sample.
  void add(const glm::dvec3& to_light, double weight, double value = 0) {
    albedo += weight;
    sum += glm::dvec2(to_light.x, to_light.z) * weight;
    squares += value * weight;
  }

  // What is left when a share of the albedo is taken away as a cosine lobe about the normal.
  Moments without_cosine(double share) const {
    const double taken = share * albedo;
    const double taken_height = taken * 2 / 3;
    return {albedo - taken, sum - glm::dvec2(0, taken_height),
            squares - taken * (2 * sum.y - taken_height) / math::kPi};
  }

  // One less the mean cosine about the lobe's axis.
  double spread() const { return albedo > 0 ? std::max(1 - glm::length(sum) / albedo, 0.0) : 0; }

  // The equivalent solid angle. It measures the lobe's core, where the spread measures its tails.
  double solid_angle() const { return squares > 0 ? albedo * albedo / squares : 0; }

  // The t for which mix(mirror direction, normal, t) is the lobe's axis.
  double lean(const glm::dvec3& view) const {
    const double denominator = view.x * sum.y - sum.x * (1 - view.z);
    return denominator > 0 ? (view.x * sum.y + sum.x * view.z) / denominator : 0;
  }
};

// Schlick's Fresnel is linear in the reflectance, so the GGX lobe is the sum of two that do not depend on it.
struct GgxParts {
  Moments tinted;
  Moments grazing;
};

// Samples the visible normals as a spherical cap (Dupuy and Benyoub 2023), so that each sample's
// weight is just Fresnel times the share of it that is not shadowed.
DIORAMA_WIDEST_VECTORS GgxParts integrate_ggx(const glm::dvec3 view, double roughness) {
  constexpr int kSamples = 144;
  static const auto kLattice = make_lattice<kSamples, 89>();
  const double alpha = roughness * roughness;
  const glm::dvec3 stretched = glm::normalize(glm::dvec3(view.x * alpha, 0, view.z));
  const double alpha2 = alpha * alpha;
  const auto slant = [&](double cosine) { return std::sqrt(cosine * cosine * (1 - alpha2) + alpha2); };
  const double view_slant = slant(view.z);
  // The samples are worked out first, in a loop that vectorises, and then summed in order.
  std::array<double, kSamples> light_x, light_z, weights, grazings, values;
  for (int i = 0; i < kSamples; ++i) {
    const LatticePoint& point = kLattice[i];
    const double z = point.height * (1 + stretched.z) - stretched.z;
    const double radius = std::sqrt(1 - z * z);
    const glm::dvec3 cap = stretched + glm::dvec3(radius * point.cosine, radius * point.sine, z);
    const glm::dvec3 half = glm::normalize(glm::dvec3(cap.x * alpha, cap.y * alpha, cap.z));
    const double v_dot_h = glm::dot(view, half);
    const glm::dvec3 light = 2 * v_dot_h * half - view;
    const double masking = light.z * view_slant + view.z * slant(light.z);
    weights[i] = light.z * (view.z + view_slant) / (masking * kSamples);
    const double x = 1 - v_dot_h;
    grazings[i] = x * x * x * x * x;
    const double distribution =
        alpha2 / (math::kPi * squared(half.x * half.x + half.y * half.y + alpha2 * half.z * half.z));
    values[i] = distribution * light.z / (2 * masking);
    light_x[i] = light.x;
    light_z[i] = light.z;
  }
  GgxParts parts;
  for (int i = 0; i < kSamples; ++i) {
    if (light_z[i] <= 0) continue;
    const glm::dvec3 light(light_x[i], 0, light_z[i]);
    parts.tinted.add(light, weights[i] * (1 - grazings[i]), values[i] * (1 - grazings[i]));
    parts.grazing.add(light, weights[i] * grazings[i]);
  }
  return parts;
}

// The prefiltered environment holds lobes seen along the normal. This finds the one with a given moment.
class HeadOnLobes {
 public:
  HeadOnLobes() {
    for (int row = 1; row < kBrdfSide; ++row) {
      const Moments lobe = integrate_ggx({0, 0, 1}, roughness_of_row(row)).tinted;
      spreads_[row] = key(lobe.spread());
      solid_angles_[row] = key(lobe.solid_angle());
    }
  }

  double roughness_by_spread(const Moments& lobe) const { return find(spreads_, lobe.spread()); }
  double roughness_by_solid_angle(const Moments& lobe) const {
    return find(solid_angles_, lobe.solid_angle());
  }

 private:
  using Keys = std::array<double, kBrdfSide>;

  // Nearly linear in roughness.
  static double key(double moment) { return std::sqrt(std::sqrt(moment)); }

  static double find(const Keys& keys, double moment) {
    const double wanted = key(moment);
    const auto row =
        static_cast<int>(std::upper_bound(keys.begin() + 1, keys.end() - 1, wanted) - keys.begin());
    const double share = (wanted - keys[row - 1]) / (keys[row] - keys[row - 1]);
    return std::min(glm::mix(roughness_of_row(row - 1), roughness_of_row(row), share), 1.0);
  }

  Keys spreads_{};
  Keys solid_angles_{};
};

// At a slant a lobe is longer than it is wide, with a tail towards the normal. This is the share that
// a cosine lobe must take for the rest to have the spread of a round lobe of its solid angle, by bisection.
double tail_share(const Moments& lobe, const HeadOnLobes& head_on, double most) {
  constexpr int kSteps = 10;
  double low = 0;
  double high = std::min(3 * lobe.spread(), most);
  for (int step = 0; step < kSteps; ++step) {
    const double middle = (low + high) / 2;
    const Moments core = lobe.without_cosine(middle);
    (head_on.roughness_by_spread(core) > head_on.roughness_by_solid_angle(core) ? low : high) = middle;
  }
  return low;
}

uint32_t encoded(const glm::dvec3& entry) { return encode_texel({entry, 1}, Encoding::rgb9e5); }

// The two blocks' entries for one view and roughness. The shapes are stored over the roughness, so that a
// mirror is exact. The tail stays below the albedos, whose exponent it shares.
std::pair<glm::dvec3, glm::dvec3> ggx_entries(const glm::dvec3& view, double roughness,
                                              const HeadOnLobes& head_on) {
  const auto [tinted, grazing] = integrate_ggx(view, roughness);
  // A very rough lobe is nearly a cosine, so any share would fit it. The cap picks one that runs smoothly to
  // 0.
  const double tail = tail_share(tinted, head_on, view.x * (1 - roughness * roughness));
  const Moments core = tinted.without_cosine(tail);
  const auto stored = [&](double value, double range) { return std::min(value / (roughness * range), 1.0); };
  const auto lean = [&](const Moments& lobe) {
    return std::clamp(0.5 + stored(lobe.lean(view), shader::kLeanRange), 0.0, 1.0);
  };
  return {{tinted.albedo, grazing.albedo, tinted.albedo * stored(tail, shader::kTailRange)},
          {lean(core), lean(grazing), stored(head_on.roughness_by_solid_angle(core), shader::kWidthRange)}};
}

// A mirror's lobe has no shape, and along the normal a lean has no direction. There the shape comes from just
// inside the table, and only the albedos from its edge.
void add_ggx_blocks(Texels& texels) {
  const HeadOnLobes head_on;
  for_blocks(kBrdfSide, 1, [&](const Block& row) {
    const auto y = static_cast<int>(row.index);
    for (int x = 0; x < kBrdfSide; ++x) {
      auto [albedos, shape] =
          ggx_entries(view_of_column(x, 0.999), std::max(roughness_of_row(y), 0.01), head_on);
      if (y == 0 || x == kBrdfSide - 1) {
        const GgxParts edge = integrate_ggx(view_of_column(x), roughness_of_row(y));
        albedos = {edge.tinted.albedo, edge.grazing.albedo, std::min(albedos.z, edge.tinted.albedo)};
      }
      texels.at(x, shader::kAlbedoBlock * kBrdfSide + y) = encoded(albedos);
      texels.at(x, shader::kLobeBlock * kBrdfSide + y) = encoded(shape);
    }
  });
}

// The shadowing term of the Charlie sheen (Conty and Kulla 2017), tabulated over the root of the cosine.
class SheenShadowing {
 public:
  explicit SheenShadowing(double alpha) {
    const double smooth = (1 - alpha) * (1 - alpha);
    const auto fit = [&](double x) {
      const auto term = [&](double at_rough, double at_smooth) {
        return glm::mix(at_rough, at_smooth, smooth);
      };
      const double power = math::pow(x, term(0.19823, 0.16801));
      return term(21.5473, 25.3245) / (1 + term(3.82987, 3.32435) * power) + term(-1.9776, -1.27393) * x +
             term(-4.32054, -4.85967);
    };
    for (int step = 0; step <= kSteps; ++step) {
      const double cosine = std::max(1.0 * step * step / (kSteps * kSteps), 1e-4);
      constexpr double kLog2E = 1.4426950408889634;
      lambdas_[step] = math::exp2(kLog2E * (cosine < 0.5 ? fit(cosine) : 2 * fit(0.5) - fit(1 - cosine)));
    }
  }

  double lambda(double cosine) const {
    const double at = std::sqrt(cosine) * kSteps;
    const int step = std::min(static_cast<int>(at), kSteps - 1);
    return glm::mix(lambdas_[step], lambdas_[step + 1], at - step);
  }

 private:
  static constexpr int kSteps = 4 * (kBrdfSide - 1);

  std::array<double, kSteps + 1> lambdas_{};
};

// Samples the Charlie distribution's half vectors, on the eye's side.
void add_sheen_block(Texels& texels) {
  static const auto kLattice = make_lattice<610, 377>();
  for_blocks(kBrdfSide, 1, [&](const Block& row) {
    const auto y = static_cast<int>(row.index);
    const double roughness = std::max<double>(roughness_of_row(y), shader::kLeastSheenRoughness);
    const double alpha = roughness * roughness;
    const SheenShadowing shadowing(alpha);
    std::vector<glm::dvec3> halves;
    for (const LatticePoint& point : kLattice) {
      const double sine = math::pow(point.height, alpha / (2 * alpha + 1));
      halves.emplace_back(sine * point.cosine, sine * point.sine, std::sqrt(1 - sine * sine));
    }
    for (int x = 0; x < kBrdfSide; ++x) {
      const glm::dvec3 view = view_of_column(x);
      const double view_lambda = shadowing.lambda(view.z);
      Moments lobe;
      for (const glm::dvec3& half : halves) {
        const double v_dot_h = glm::dot(view, half);
        const glm::dvec3 light = 2 * v_dot_h * half - view;
        if (light.z <= 0) continue;
        const double masking = 1 + view_lambda + shadowing.lambda(light.z);
        lobe.add(light, v_dot_h / (masking * view.z * half.z * kLattice.size()));
      }
      const glm::dvec2 mean = lobe.albedo > 0 ? lobe.sum / lobe.albedo : glm::dvec2(0);
      texels.at(x, shader::kSheenBlock * kBrdfSide + y) =
          encoded({std::min(lobe.albedo, 1.0), 0.5 + 0.5 * mean.x, mean.y});
    }
  });
}

std::shared_ptr<const Texture> make_table(bool with_sheen) {
  Texels texels(kBrdfSide, (with_sheen ? shader::kSheenBlock + 1 : shader::kSheenBlock) * kBrdfSide);
  add_ggx_blocks(texels);
  if (with_sheen) add_sheen_block(texels);
  return std::make_shared<const Texture>(make_single_level(std::move(texels), Encoding::rgb9e5));
}

}  // namespace

std::shared_ptr<const Texture> brdf_table(bool with_sheen) {
  if (with_sheen) {
    static const auto kWithSheen = make_table(true);
    return kWithSheen;
  }
  static const auto kPlain = make_table(false);
  return kPlain;
}

}  // namespace diorama
