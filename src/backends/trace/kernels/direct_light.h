// Next event estimation: shadow rays from a path's vertex to the lights, the sky and the emitters.
#pragma once

#include "backends/trace/kernels/bsdf.h"
#include "backends/trace/kernels/sky.h"
#include "backends/trace/kernels/tile_context.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

// One vertex a lane, all of one material.
struct PathVertex {
  Shader& shader;
  const Surface& surface;
  const Bsdf& bsdf;
  const Rays& rays;  // that led to it
  const Paths& paths;
  const Sequence& sequence;
  Mask live;
  bool is_first;  // the camera sees it directly
};

// Whether glass shows these rays the background, as it does in the raster backends, and not a hidden sky.
HWY_INLINE Mask shows_background(const TileContext& tile, const Shader& shader, const Rays& rays) {
  if (tile.frame.shows_sky || (shader.features.glass && tile.pass.sky)) return first_lanes(0);
  return has_any(rays.flags, kCameraRay | kSeeThroughRay);
}

class DirectLight {
 public:
  DirectLight(const TileContext& tile, const PathVertex& vertex)
      : tile_(tile), vertex_(vertex), shader_(vertex.shader), is_catcher_(shader_.features.shadow_catcher) {}

  HWY_INLINE void gather() {
    if (takes_lights(shader_.features)) from_lights();
    if (!vertex_.bsdf.has_any(kAllLobes)) return;
    const bool sees_sky = tile_.tracing.sky_lights_phong || !shader_.features.phong;
    if (tile_.pass.sky && !tile_.pass.sky->samples.empty() && sees_sky) from_sky();
    if (!tile_.pass.emitters.samples.empty()) from_emitters();
    if (is_catcher_) from_all_round();
  }

 private:
  // Each of so many lights gets a ray at the first vertex. Any more share those rays, as all do later on.
  static constexpr size_t kMostLightRays = 16;

  struct LightSample {
    Vec3 direction, color, specular_color;
    Real distance, spread;
    Mask casts_shadows;
  };

  HWY_INLINE void from_lights() {
    const size_t count = shader_.lights.size();
    const size_t groups = std::min(count, vertex_.is_first || is_catcher_ ? kMostLightRays : 1);
    for (size_t group = 0; group < groups; ++group) {
      const bool is_alone = group + groups >= count;
      const bool is_hard = is_alone && tile_.tracing.lights[group].size == 0;
      const int variant = static_cast<int>(group);
      LightSample light =
          choose_light(group, groups, is_alone ? 0.0f : vertex_.sequence.pair(Purpose::light, variant).x);
      const Mask is_lit = vertex_.live && shader_.largest(light.color + light.specular_color) > 0.0f;
      if (!any_lane(is_lit)) continue;

      const Shader::Lighting response = respond_to_light(light.direction);
      const Vec3 towards = light.direction;
      if (!is_hard) {
        // Only the shadow is soft: the ray seeks a point of the light's disc.
        const Vec2 disc =
            in_disc(shader_, vertex_.sequence.pair(Purpose::light_shape, variant)) * light.spread;
        const Vec3 aim = basis_around(towards).to_world({disc.x, disc.y, 1.0f});
        light.direction = shader_.unit(aim);
        light.distance = min(light.distance * sqrt(dot(aim, aim)), kUnbounded);
      }
      const Mask crosses = dot(towards, vertex_.surface.smooth_normal) < 0.0f;
      const Rays rays = vertex_.surface.leaving(light.direction, crosses,
                                                pick(light.casts_shadows, kLightRay, 0), light.distance);
      send(rays, {light.color * response.diffuse, light.specular_color * response.specular},
           is_lit && (!light.casts_shadows || is_on_its_side(towards)), is_hard);
    }
  }

  // Reservoir sampling among every `step`th light, by what would arrive. The colours are over the chance.
  HWY_NOINLINE LightSample choose_light(size_t first, size_t step, Real u) const {
    const MaterialFeatures& features = shader_.features;
    const Vec3& position = vertex_.surface.fragment.position;
    LightSample chosen{vec3(0, 0, 1), Vec3(0.0f), Vec3(0.0f), 0.0f, 0.0f, first_lanes(0)};
    Real total = 0.0f, chosen_weight = 1.0f;
    for (size_t index = first; index < shader_.lights.size(); index += step) {
      const LightBlock& light = shader_.lights[index];
      const TracedLight& shape = tile_.tracing.lights[index];
      if (is_catcher_ && !shape.casts_shadows) continue;
      const Shader::Incidence incident = shader_.incidence(light, light.kind, position);
      const Real arriving = incident.falloff * incident.window;
      Real cosine = dot(vertex_.bsdf.point.normal, incident.to_light);
      if (features.clearcoat)
        cosine = max(cosine, dot(vertex_.bsdf.layers.clearcoat_normal, incident.to_light));
      if (features.transmission || features.diffuse_transmission) cosine = abs(cosine);
      const Real weight =
          select(cosine > 0.0f,
                 arriving * (0.25f + cosine) * largest_component(light.color + light.specular_color), 0.0f);
      total = total + weight;
      const Real chance = weight / max(total, 1e-30f);
      const Mask takes = u < chance;
      u = min(select(takes, u, u - chance) / select(takes, chance, 1.0f - chance), 0.99999994f);
      if (!any_lane(takes)) continue;
      const bool is_placed = (light.kind & kPosition) != 0;
      const Real distance = is_placed ? dot(light.position - position, incident.to_light) : kUnbounded;
      chosen = {select(takes, incident.to_light, chosen.direction),
                select(takes, light.color * arriving, chosen.color),
                select(takes, light.specular_color * arriving, chosen.specular_color),
                select(takes, distance, chosen.distance),
                select(takes, is_placed ? min(shape.size / distance, 1e3f) : shape.size, chosen.spread),
                shape.casts_shadows ? chosen.casts_shadows || takes : chosen.casts_shadows && !takes};
      chosen_weight = select(takes, weight, chosen_weight);
    }
    chosen.color = chosen.color * (total / chosen_weight);
    chosen.specular_color = chosen.specular_color * (total / chosen_weight);
    return chosen;
  }

  // The raster backends' equations.
  HWY_NOINLINE Shader::Lighting respond_to_light(const Vec3& to_light) const {
    const MaterialFeatures& features = shader_.features;
    const Shader::ShadingPoint& point = vertex_.bsdf.point;
    if (features.pbr) {
      Shader::Lighting response = shader_.layered_response(point, vertex_.bsdf.layers, to_light);
      if (!features.transmission) return response;
      // A shadow ray brings this light through glass, so only the eye's first sight of the glass may show it.
      Mask is_counted = vertex_.paths.alpha > 0.0f;
      if (features.volume) is_counted = is_counted || vertex_.surface.is_behind;
      response.specular =
          select(is_counted && dot(point.normal, to_light) < 0.0f, Vec3(0.0f), response.specular);
      return response;
    }
    const Real n_dot_l = max(dot(point.normal, to_light), 0.0f);
    if (is_catcher_) return {Vec3(n_dot_l), Vec3(0.0f)};
    const float share = features.mirror ? 1 - shader_.material.reflectivity : 1;
    const Vec3 specular = features.tint_specular ? point.specular * point.base : point.specular;
    return {point.base * shader_.material.diffuse * (n_dot_l * share),
            specular * (shader_.phong_highlight(point, to_light, n_dot_l) * share)};
  }

  // A normal map cannot bring a light up from under the surface.
  HWY_INLINE Mask is_on_its_side(const Vec3& direction) const {
    const MaterialFeatures& features = shader_.features;
    if (features.transmission || features.diffuse_transmission || features.glass) return first_lanes(kLanes);
    return dot(direction, vertex_.surface.smooth_normal) > 0.0f;
  }

  HWY_INLINE Rays shadow_rays(const Vec3& direction, Real limit) const {
    return vertex_.surface.leaving(direction, dot(direction, vertex_.surface.smooth_normal) < 0.0f,
                                   kScatteredRay, limit);
  }

  HWY_NOINLINE void from_sky() {
    const SkyRay sky = sample_sky(shader_, *tile_.pass.sky, vertex_.sequence.pair(Purpose::sky));
    const auto [body, reflection] =
        vertex_.bsdf.respond(sky.direction, sky.pdf, !shows_background(tile_, shader_, vertex_.rays));
    const Vec3 light = sky.radiance * (1.0f / sky.pdf);
    send(shadow_rays(sky.direction, kUnbounded), {body * light, reflection * light},
         vertex_.live && sky.pdf > 0.0f && !has_any(vertex_.paths.state, kIgnoresSky) &&
             is_on_its_side(sky.direction));
  }

  // Resampled importance sampling (Talbot et al. 2005) of a few points, by how they face the vertex.
  HWY_NOINLINE void from_emitters() {
    constexpr float kBackShare = 0.125f;  // the back of a face is mostly the inside of a lamp
    const std::vector<EmitterSample>& samples = tile_.pass.emitters.samples;
    const Vec3& position = vertex_.surface.fragment.position;
    const Vec2 u = vertex_.sequence.pair(Purpose::emitter);
    const auto record = [&](const Aligned<int32_t>& indices, int number) HWY_ATTR {
      return gather4(
          [&](int lane) { return reinterpret_cast<const glm::vec4*>(&samples[indices[lane]]) + number; });
    };
    const Int first = index_at(u.x, kEmitterSamples / kEmitterCandidates) * kEmitterCandidates;
    std::array<Real, kEmitterCandidates> weights;
    Real total = 0.0f;
    for (int candidate = 0; candidate < kEmitterCandidates; ++candidate) {
      const Aligned<int32_t> indices = each_lane(first + candidate);
      const EmitterRay ray(shader_, position, record(indices, 0), record(indices, 1));
      const Real cosine = abs(dot(ray.direction, vertex_.bsdf.point.normal));
      // What a diffuse surface would get, under the power heuristic.
      const Real weight =
          (0.25f + cosine) * ray.solid_angle / (1.0f + shader_.square(ray.solid_angle * kInversePi));
      weights[candidate] =
          select(is_on_its_side(ray.direction), weight * select(ray.is_front, 1.0f, kBackShare), 0.0f);
      total = total + weights[candidate];
    }
    Int chosen = first;
    Real chosen_weight = weights[0], passed = weights[0];
    for (int candidate = 1; candidate < kEmitterCandidates; ++candidate) {
      const Mask takes = u.y * total >= passed;
      chosen = pick(takes, first + candidate, chosen);
      chosen_weight = select(takes, weights[candidate], chosen_weight);
      passed = passed + weights[candidate];
    }

    const Aligned<int32_t> indices = each_lane(chosen);
    const Vec4 place = record(indices, 0);
    const EmitterRay ray(shader_, position, place, record(indices, 1));
    const auto [body, reflection] =
        vertex_.bsdf.respond(ray.direction, 1.0f / ray.solid_angle, first_lanes(kLanes));
    const Vec3 light =
        shader_.xyz(record(indices, 2)) * (ray.solid_angle * total / (chosen_weight * kEmitterCandidates));
    // Both ends stand off their surfaces, so the ray is aimed anew.
    Rays rays = shadow_rays(ray.direction, 0.0f);
    const Real gap = (largest_size(shader_.xyz(place)) + ray.distance) * (4 * kRayOffset);
    const Vec3 way = shader_.xyz(place) + ray.normal * gap - rays.origin;
    rays.limit = sqrt(dot(way, way));
    rays.direction = way * (1.0f / rays.limit);
    if (is_catcher_) {  // a lamp that hides its own far side casts no shadow by that
      rays.skipped_instance = bits_of(place.w);
      rays.flags = rays.flags | kFrontSide | kBackSide;
    }
    send(rays, {body * light, reflection * light}, vertex_.live && chosen_weight > 0.0f);
  }

  // The way to an EmitterSample, from its first two records.
  struct EmitterRay {
    Vec3 direction, normal;  // the latter on the side that is seen
    Real distance;
    Real solid_angle;  // the inverse of the direction's density
    Mask is_front;

    HWY_INLINE EmitterRay(Shader& shader, const Vec3& from, const Vec4& place, const Vec4& face) {
      const Vec3 way = shader.xyz(place) - from;
      const Real squared = max(dot(way, way), 1e-24f);
      distance = sqrt(squared);
      const Real nearness = 1.0f / distance;
      direction = way * nearness;
      const Real cosine = -dot(direction, shader.xyz(face));
      is_front = cosine > 0.0f;
      normal = select(is_front, shader.xyz(face), -shader.xyz(face));
      solid_angle = min(face.w * abs(cosine) * nearness * nearness, 1e12f);
    }
  };

  // A shadow catcher sends no path on, so a shadow ray stands for the one that would find the sky.
  HWY_NOINLINE void from_all_round() {
    const BsdfSample sample =
        vertex_.bsdf.sample(kBodyLobes, 0.0f, vertex_.sequence.pair(Purpose::direction));
    Vec3 light = shader_.scene.ambient;
    if (tile_.pass.sky) {
      const SkyRay sky = sky_towards(shader_, *tile_.pass.sky, sample.direction);
      light = light + sky.radiance * mis_weight(sample.pdf, sky.pdf);
    }
    send(shadow_rays(sample.direction, kUnbounded), {light, Vec3(0.0f)}, vertex_.live);
  }

  // `light` is that of the body and of the reflection. A ray of no kind is not traced.
  HWY_NOINLINE void send(const Rays& rays, const std::array<Vec3, 2>& light, Mask chosen,
                         bool is_exact = false) const {
    const Paths& paths = vertex_.paths;
    Gifts gifts{(light[0] + light[1]) * paths.throughput, paths.sums + kExactSum, Vec3(0.0f), 0};
    if (is_catcher_) {
      gifts.first_sum = paths.sums + kArrivedSum;
      tile_.add(paths.sums + kOfferedSum, gifts.first, chosen);
    } else if (!vertex_.is_first) {
      gifts.first = tile_.clamped(gifts.first, paths.alpha > 0.0f);
      gifts.first_sum = own_sum(paths, kLightSum);
    } else if (!is_exact) {
      gifts = {light[0] * paths.throughput, paths.sums + kLightSum, light[1] * paths.throughput,
               paths.sums + (kLightSum + 1)};
    }
    chosen = chosen && shader_.largest(gifts.first + gifts.second) > 0.0f;
    const Mask is_traced = has_any(rays.flags, kRayKinds);
    enqueue(rays, gifts, chosen && is_traced, tile_.workspace.shadows);
    if (!any_lane(chosen && !is_traced)) return;
    tile_.add(gifts.first_sum, gifts.first, chosen && !is_traced);
    tile_.add(gifts.second_sum, gifts.second, chosen && !is_traced);
  }

  const TileContext& tile_;
  const PathVertex& vertex_;
  Shader& shader_;
  const bool is_catcher_;
};

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
