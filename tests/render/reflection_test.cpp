// The prefiltered environment against a brute-force integral of the BRDF over the sky.
#include <cmath>
#include <numbers>

#include "render/fixture.h"
#include "render/layer_equations.h"
#include "render/skies.h"

namespace diorama::test {
namespace {

Vec3 over_dark_ground(const Vec3& direction) {
  return Vec3(0.05 + 0.9 * glm::smoothstep(-0.1, 0.1, direction.y));
}

Vec3 three_windows(const Vec3& direction) {
  const auto glow = [&](const Vec3& way) {
    return std::exp(6 * (glm::dot(direction, glm::normalize(way)) - 1));
  };
  return 0.05 + 0.9 * Vec3(glow({0, 0.2, -1}), glow({1, 1, 0}), glow({-1, -0.3, -0.5}));
}

struct Integral {
  Vec3 reflected{0};
  double albedo = 0;
};

// Places the half vectors by GGX's own distribution, stretched as the material's lobe is.
Integral integrate(const Layered& surface, const Basis& basis, const Vec3& view, const Sky& sky) {
  constexpr int kSteps = 20;
  const double across = surface.roughness * surface.roughness;
  const double along = glm::mix(across, 1.0, surface.anisotropy * surface.anisotropy);
  const glm::dmat3 frame(basis.tangent, basis.bitangent, basis.normal);
  const Vec3 v = view * frame;
  const auto slant = [&](const Vec3& w) { return glm::length(w * Vec3(along, across, 1)); };
  Integral sum;
  for (int index = 0; index < kSteps * kSteps; ++index) {
    const double share = (index + 0.5) / (kSteps * kSteps),
                 angle = index * 2 * std::numbers::pi / std::numbers::phi;
    const double slope = std::sqrt(share / (1 - share));
    const Vec3 h = glm::normalize(Vec3(along * slope * std::cos(angle), across * slope * std::sin(angle), 1));
    const Vec3 l = glm::reflect(-v, h);
    if (l.z <= 0) continue;
    const double visibility = 0.5 / (l.z * slant(v) + v.z * slant(l));
    const double weight = fresnel(surface.metallic > 0 ? 1 : 0.04, glm::dot(v, h)) * visibility * 4 *
                          glm::dot(v, h) * l.z / h.z / (kSteps * kSteps);
    sum.reflected += sky(frame * l) * weight;
    sum.albedo += weight;
  }
  return sum;
}

// A white metal loses nothing: what one bounce misses comes back scattered like diffuse light.
Integral with_further_bounces(const Integral& first, const Basis& basis, const Sky& sky) {
  constexpr int kCount = 200;
  Vec3 sum(0);
  for (int index = 0; index < kCount; ++index) {
    const double share = (index + 0.5) / kCount, angle = index * 2 * std::numbers::pi / std::numbers::phi;
    sum += sky((basis.tangent * std::cos(angle) + basis.bitangent * std::sin(angle)) * std::sqrt(share) +
               basis.normal * std::sqrt(1 - share));
  }
  return {first.reflected + sum * ((1 - first.albedo) / kCount), 1};
}

class Reflections : public RenderTest {
 protected:
  // The root mean square of the error in the lobe's mean radiance, over views from head-on to grazing.
  double error_under(const Sky& sky, const Layered& surface) {
    constexpr std::array kAngles{0.0, 30.0, 50.0, 65.0, 75.0, 83.0};
    constexpr std::array kTurns{0.0, 100.0, 230.0};
    // A small plane for each view, in a row in front of one orthographic camera.
    constexpr size_t kCount = kAngles.size() * kTurns.size();
    const auto basis_of = [&](size_t index) {
      const auto turn = [&](const Vec3& axis) {
        return turned(turned(axis, kX, 90 - kAngles[index / kTurns.size()]), kZ,
                      kTurns[index % kTurns.size()]);
      };
      return Basis{turn(kX), turn(-kZ), turn(kY)};
    };
    std::string meshes;
    for (size_t index = 0; index < kCount; ++index) {
      const Basis basis = basis_of(index);
      const auto column = [](const Vec3& v) { return with("$, $, $", v.x, v.y, v.z); };
      meshes += with(R"(${"shape": "plane", "material": "m", "matrix": [$, 0, $, 0, $, 0, $, 0, 0, 1]})",
                     index == 0 ? "" : ",", column(0.3 * basis.tangent), column(basis.normal),
                     column(-0.3 * basis.bitangent), static_cast<double>(index) - (kCount - 1) / 2.0);
    }
    // A dielectric reflects little, so it is brightened, and measured against its own picture of a white sky.
    const double gain = surface.metallic > 0 ? 1 : 1.6;
    const Parts scene{camera(orthographic(5.0 * kZ, kOrigin, 1)), material(surface.keys()),
                      with(R"("output": {"width": $, "height": 1}, "meshes": [$])", 1.0 * kCount, meshes)};
    const auto draw_under = [&](const std::string& source) {
      Parts parts = scene;
      parts.push_back(with(R"("environment": {$, "intensity": $, "visible": false})", source, gain));
      return draw(parts);
    };
    const Image drawn = draw_under(R"("file": "sky.hdr")");
    const Image white = draw_under(R"("color": 1)");

    double squares = 0;
    for (size_t index = 0; index < kCount; ++index) {
      Integral truth = integrate(surface, basis_of(index), kZ, sky);
      if (surface.metallic > 0) truth = with_further_bounces(truth, basis_of(index), sky);
      const Rgba8 pixel = drawn.pixels[index];
      const double albedo = srgb_to_linear(white.pixels[index].g / 255.0);
      const Vec3 error = from_srgb(pixel.r, pixel.g, pixel.b) / albedo - truth.reflected / truth.albedo;
      squares += glm::dot(error, error) / 3;
      EXPECT_NEAR(albedo / gain, truth.albedo, 0.02 + 0.03 * truth.albedo) << index;
    }
    return std::sqrt(squares / kCount);
  }
};

// Each sky runs from about 0.1 to 0.9.
const std::vector<std::pair<const char*, Sky>> kReflectedSkies{
    {"compass", compass}, {"dark ground", over_dark_ground}, {"windows", three_windows}};

TEST_F(Reflections, AtAnySlantTheyMatchTheIntegralOfTheBrdf) {
  for (const auto& [name, sky] : kReflectedSkies) {
    folder.write("sky.hdr", radiance_file(64, sky));
    for (const double metallic : {0, 1}) {
      for (const double roughness : {0.15, 0.4, 0.7, 1.0}) {
        EXPECT_LT(error_under(sky, {.base = Vec3(metallic), .metallic = metallic, .roughness = roughness}),
                  0.05)
            << name << ", metallic " << metallic << ", roughness " << roughness;
      }
    }
  }
}

TEST_F(Reflections, AnisotropicOnesStretchAlongTheTangent) {
  for (const auto& [name, sky] : kReflectedSkies) {
    folder.write("sky.hdr", radiance_file(64, sky));
    for (const double anisotropy : {0.5, 1.0}) {
      EXPECT_LT(
          error_under(sky, {.base = Vec3(1), .metallic = 1, .roughness = 0.25, .anisotropy = anisotropy}),
          0.05)
          << name << ", anisotropy " << anisotropy;
    }
  }
}

}  // namespace
}  // namespace diorama::test
