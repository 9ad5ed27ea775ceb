// Each sampler against its own density.
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numbers>
#include <set>

#include "backends/trace/kernels/lobes.h"
#include "backends/trace/kernels/sky.h"
#include "backends/trace/kernels/sobol.h"

namespace diorama::trace::HWY_NAMESPACE {
namespace {

constexpr int kSamples = 1 << 15;
constexpr int kBands = 10, kSectors = 12;  // of equal area

float value_of(Real real) { return hn::GetLane(real.low); }
glm::vec3 value_of(const Vec3& v) { return {value_of(v.x), value_of(v.y), value_of(v.z)}; }

Vec2 numbers(int index, Purpose purpose = Purpose::direction) {
  return Sequence(reversed_bits(index), 7, 0).pair(purpose);
}

int bin_of(const glm::vec3& direction) {
  const double turns = std::atan2(direction.y, direction.x) / (2 * std::numbers::pi) + 0.5;
  return std::clamp(static_cast<int>((direction.z + 1) / 2 * kBands), 0, kBands - 1) * kSectors +
         std::min(static_cast<int>(turns * kSectors), kSectors - 1);
}

// Compares the count in each part of the sphere with the integral of `density` there.
void expect_distribution(const std::vector<glm::vec3>& directions, int drawn,
                         const std::function<float(const glm::vec3&)>& density) {
  constexpr int kRings = 40 * kBands, kSteps = 40 * kSectors;
  std::array<double, kBands * kSectors> expected{}, found{};
  for (int ring = 0; ring < kRings; ++ring) {
    // Rings are even in angle within each band, as lobes are narrow near the poles.
    const int band = ring / 40;
    const double from = std::acos(2.0 * band / kBands - 1), to = std::acos(2.0 * (band + 1) / kBands - 1);
    const double polar = from + (to - from) * (ring % 40 + 0.5) / 40;
    const double area = std::sin(polar) * (from - to) / 40 * 2 * std::numbers::pi / kSteps;
    for (int step = 0; step < kSteps; ++step) {
      const double azimuth = 2 * std::numbers::pi * (step + 0.5) / kSteps;
      const glm::vec3 way(std::sin(polar) * std::cos(azimuth), std::sin(polar) * std::sin(azimuth),
                          std::cos(polar));
      expected[bin_of(way)] += density(way) * area * drawn;
    }
  }
  for (const glm::vec3& direction : directions) ++found[bin_of(direction)];
  EXPECT_GT(directions.size(), drawn / 10U);
  for (size_t bin = 0; bin < found.size(); ++bin)
    EXPECT_NEAR(found[bin], expected[bin], 3 + 2 * std::sqrt(expected[bin]) + 0.005 * expected[bin])
        << "in bin " << bin;
}

class Sampling : public testing::Test {
 protected:
  template <class Lobe, class Draw>
  void check(const Lobe& lobe, const Draw& draw) {
    std::vector<glm::vec3> directions;
    for (int index = 0; index < kSamples; ++index) {
      const Scatter scatter = draw(index);
      const glm::vec3 weight = value_of(scatter.weight);
      const float pdf = value_of(scatter.pdf);
      if (pdf == 0 || weight.y == 0) continue;
      directions.push_back(value_of(scatter.direction));
      const Response response = lobe.respond(shader, scatter.direction);
      ASSERT_NEAR(glm::length(directions.back()), 1, 1e-4);
      ASSERT_NEAR(value_of(response.pdf), pdf, 0.01 * pdf + 1e-4) << index;
      ASSERT_NEAR(value_of(response.value.y), weight.y * pdf, 0.01 * weight.y * pdf + 1e-4) << index;
    }
    expect_distribution(directions, kSamples,
                        [&](const glm::vec3& way) { return value_of(lobe.respond(shader, way).pdf); });
  }

  template <class Lobe>
  void check(const Lobe& lobe) {
    check(lobe, [&](int index) { return lobe.sample(shader, numbers(index)); });
  }

  static Microfacets facets(double degrees, float along, float across) {
    const double angle = glm::radians(degrees);
    return {glm::vec3(0.8 * std::sin(angle), 0.6 * std::sin(angle), std::cos(angle)),
            {along, across},
            first_lanes(0)};
  }

  Frame frame = [] {
    Frame turned;
    turned.scene.environment_turn = {0.6, 0.8};
    turned.scene.environment_tint = glm::vec3(1);
    return turned;
  }();
  simd::ShadingContext context{&frame};
  ShaderMaterial material;
  Shader shader{context, material};
};

TEST_F(Sampling, Diffuse) { check(DiffuseLobe{Vec3(0.7f)}); }

TEST_F(Sampling, Sheen) { check(SheenLobe{facets(60, 1, 1).view, Vec3(0.7f), 0.4f}); }

TEST_F(Sampling, GlossyAndAnisotropic) {
  for (const Microfacets& each :
       {facets(5, 0.1f, 0.1f), facets(80, 0.3f, 0.3f), facets(45, 1, 1), facets(50, 0.7f, 0.1f)})
    check(GlossyLobe{each, Vec3(0.3f), Vec3(1.0f)});
}

TEST_F(Sampling, RefractionFromBothSides) {
  for (const float eta : {1 / 1.5f, 1.5f, 1 / 2.4f}) {
    for (const Microfacets& each : {facets(20, 0.25f, 0.25f), facets(50, 0.8f, 0.8f)}) {
      SCOPED_TRACE(eta);
      const RefractionLobe lobe{each, eta, 0.04f, 1.0f, Vec3(0.9f), 1.0f};
      check(lobe,
            [&](int index) { return lobe.sample(shader, numbers(index), numbers(index, Purpose::lobe).x); });
    }
  }
}

TEST_F(Sampling, TheSky) {
  Texels cells(64, 32);
  for (int y = 0; y < cells.height; ++y) {
    for (int x = 0; x < cells.width; ++x)
      cells.at(x, y) = encode_texel({x * y % 7, x > 40 ? 9 : 0, y < 4 ? 30 : 1, 1}, Encoding::rgb9e5);
  }
  const SkyLight sky = make_sky_light(cells);
  std::vector<glm::vec3> directions;
  int mismatched = 0;
  for (int index = 0; index < kSkySampleSide * kSkySampleSide; ++index) {
    const SkyRay sample = sample_sky(shader, sky, numbers(index));
    directions.push_back(value_of(sample.direction));
    mismatched += value_of(sky_towards(shader, sky, sample.direction).pdf) != value_of(sample.pdf) ? 1 : 0;
  }
  EXPECT_LT(mismatched, 10);  // on the very border of a cell
  expect_distribution(directions, kSkySampleSide * kSkySampleSide,
                      [&](const glm::vec3& way) { return value_of(sky_towards(shader, sky, way).pdf); });
}

// Each aligned run of 64 has one point in every rectangle of that area, of any shape.
TEST(Sobol, EveryPairIsStratifiedAndUnlikeTheOthers) {
  for (const Purpose purpose : {Purpose::pixel, Purpose::sky}) {
    for (int columns = 1; columns <= 64; columns *= 2) {
      const int rows = 64 / columns;
      std::set<std::pair<int, int>> cells;
      for (int index = 64 * 37; index < 64 * 38; ++index) {
        const Vec2 u = numbers(index, purpose);
        cells.emplace(value_of(u.x) * columns, value_of(u.y) * rows);
      }
      EXPECT_EQ(cells.size(), 64U) << columns;
    }
  }
  double covariance = 0;
  for (int index = 0; index < kSamples; ++index)
    covariance +=
        (value_of(numbers(index).x) - 0.5) * (value_of(numbers(index, Purpose::sky).x) - 0.5) / kSamples;
  EXPECT_NEAR(12 * covariance, 0, 0.02);
}

}  // namespace
}  // namespace diorama::trace::HWY_NAMESPACE
