#include "backends/trace/emitters.h"

#include <algorithm>

#include "backends/trace/placed_triangle.h"
#include "backends/trace/sky_light.h"

namespace diorama::trace {
namespace {

constexpr int kCandidatesOnMaps = 8;  // for each sample, so that a mostly black map still yields enough

// Each base-4 digit of `share` picks a quarter of what is left of the triangle (Basu and Owen 2015), so
// shares that are evenly spread give points that are.
glm::vec2 place_in_triangle(double share) {
  constexpr int kDigits = 10;
  glm::dvec2 corner(0);
  double side = 1;
  for (int place = 0; place < kDigits; ++place) {
    share *= 4;
    const int digit = std::min(static_cast<int>(share), 3);
    share -= digit;
    side /= 2;
    corner += glm::dvec2(digit & 1, digit >> 1) * side;
    if (digit == 3) side = -side;  // the middle quarter is upside down
  }
  return corner + side / 3;
}

// Of the material without its maps.
double stated_luminance(const Draw& draw) {
  const ShaderMaterial& material = *draw.material;
  if (!material.features.emissive || draw.mode != DrawMode::solid) return 0;
  return glm::dot(material.block.emissive, kLuminance);
}

bool is_uneven(const ShaderMaterial& material) {
  return material.maps[kEmissiveMap].sampler.texture || material.blend_mode != BlendMode::opaque;
}

// Calls visit(instance, triangle, power) for each emissive triangle.
template <class Visit>
void for_each_emissive_triangle(const TraceScene& scene, const View& view, const Visit& visit) {
  for (size_t index = 0; index < scene.shading.size(); ++index) {
    const InstanceShading& instance = scene.shading[index];
    const double luminance = stated_luminance(*instance.draw);
    if (!(luminance > 0)) continue;
    const glm::dmat4 transform = view.render_from(instance.draw->transform);
    for (size_t triangle = 0; triangle < instance.draw->indices().size() / 3; ++triangle) {
      visit(static_cast<int32_t>(index), static_cast<int32_t>(triangle),
            luminance * glm::length(PlacedTriangle(*instance.draw, transform, triangle).area()));
    }
  }
}

// Systematic sampling: deals `count` even steps over items whose weights sum to `total`.
class EvenSteps {
 public:
  EvenSteps(double total, int count) : step_(total / count), count_(count) {}

  // Calls take(share of the item that lies before the step) for each step within the next item.
  template <class Take>
  void cross(double weight, const Take& take) {
    for (; taken_ < count_ && (taken_ + 0.5) * step_ < passed_ + weight; ++taken_)
      take(((taken_ + 0.5) * step_ - passed_) / weight);
    passed_ += weight;
  }

 private:
  double step_;
  int count_;
  int taken_ = 0;
  double passed_ = 0;
};

}  // namespace

// Candidates follow the stated power. Their maps are then read, and the samples are drawn from them.
Emitters sample_emitters(const TraceScene& scene, const View& view, const EmissionReader& read_emission) {
  double stated_power = 0;
  for_each_emissive_triangle(scene, view, [&](int32_t, int32_t, double power) { stated_power += power; });
  if (!(stated_power > 0 && std::isfinite(stated_power))) return {};

  const bool has_maps = std::ranges::any_of(scene.groups, [](const MaterialGroup& group) {
    return group.material->features.emissive && is_uneven(*group.material);
  });
  std::vector<Hit> candidates;
  EvenSteps over_triangles(stated_power, kEmitterSamples * (has_maps ? kCandidatesOnMaps : 1));
  for_each_emissive_triangle(scene, view, [&](int32_t instance, int32_t triangle, double power) {
    over_triangles.cross(power, [&](double share) {
      candidates.push_back({0, place_in_triangle(share), triangle, instance, kFrontSide, {0, 0}});
    });
  });
  std::vector<glm::vec4> radiances(candidates.size());
  read_emission(candidates, radiances);

  const auto luminance_of = [&](size_t index) { return glm::dot(glm::vec3(radiances[index]), kLuminance); };
  const auto weight_of = [&](size_t index) {
    return luminance_of(index) / stated_luminance(*scene.shading[candidates[index].instance].draw);
  };
  double total = 0;
  for (size_t index = 0; index < candidates.size(); ++index) total += weight_of(index);
  if (!(total > 0 && std::isfinite(total))) return {};

  Emitters emitters{.power =
                        static_cast<float>(stated_power * total / static_cast<double>(candidates.size()))};
  emitters.samples.resize(kEmitterSamples);
  int taken = 0;
  EvenSteps over_candidates(total, kEmitterSamples);
  for (size_t index = 0; index < candidates.size(); ++index) {
    over_candidates.cross(weight_of(index), [&](double) {
      const Hit& hit = candidates[index];
      const InstanceShading& instance = scene.shading[hit.instance];
      const PlacedTriangle triangle(*instance.draw, view.render_from(instance.draw->transform), hit.triangle);
      constexpr int kCandidateRuns = kEmitterSamples / kEmitterCandidates;
      emitters.samples[taken % kCandidateRuns * kEmitterCandidates + taken / kCandidateRuns] = {
          triangle.at(hit.weights),
          hit.instance,
          unit_or_zero(triangle.area()) * instance.to_render[0].w,
          emitters.power / luminance_of(index),
          radiances[index],
          0};
      ++taken;
    });
  }
  return emitters;
}

}  // namespace diorama::trace
