// One step of a path: what it adds where its ray ends, and the rays that it sends on.
//
// A path splits at the first surface, into one for the body and one for the reflection. While it has met
// only sharp lobes it also records what it sees, which guides the denoiser in mirrors and behind glass.
#pragma once

#include "backends/trace/kernels/camera.h"
#include "backends/trace/kernels/direct_light.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

// A vector of paths whose rays all met one material, or all met nothing.
class PathStep {
 public:
  HWY_INLINE PathStep(const TileContext& tile, Shader& shader, const Aligned<int32_t>& indices, Mask live,
                      bool is_first)
      : tile_(tile), shader_(shader), is_first_(is_first), live_(live) {
    const PathQueue& queue = tile.workspace.paths_in_hand;
    gather(queue.rays.data(), indices, rays_);
    gather(queue.payloads.data(), indices, paths_);
  }

  HWY_NOINLINE void escape() {
    const Real unexposed = 1 / shader_.scene.exposure;
    const Real cone_angle = sky_cone_angle();
    if (is_first_) {
      const Vec4 seen = tile_.frame.shows_sky
                            ? Vec4(shader_.visible_sky(rays_.direction, cone_angle) * paths_.throughput, 0.0f)
                            : Vec4(Vec3(0.0f), paths_.throughput.x * unexposed);
      return deposit(tile_.workspace.sums, paths_.sums + kExactSum, seen, live_);
    }
    guide(own_sum(paths_, 0), Vec3(1.0f), Vec3(0.0f));
    const Mask sees_background = has_any(rays_.flags, kSeeThroughRay);
    tile_.add(paths_.sums + kThroughSum, paths_.throughput * unexposed, live_ && sees_background);
    Vec3 light = paths_.ambient;
    if (tile_.pass.sky) {
      SkyRay sky = sky_towards(shader_, *tile_.pass.sky, rays_.direction);
      const Mask is_sharp = paths_.alpha < kClearAlpha;
      if (any_lane(is_sharp))
        sky.radiance = select(is_sharp, shader_.sharp_environment(rays_.direction, cone_angle), sky.radiance);
      light = light + sky.radiance * paths_.throughput *
                          select(has_any(paths_.state, kIgnoresSky), 0.0f, weight_against(sky.pdf));
    }
    add_found(light, live_ && !sees_background);
  }

  HWY_NOINLINE void meet(const MaterialGroup& group, const Aligned<int32_t>& indices) {
    const MaterialFeatures& features = shader_.features;
    gather(tile_.workspace.path_hits.hits.data(), indices, hits_);
    Surface surface(shader_, tile_.scene, group, rays_, hits_, footprint());
    surface.fragment.pixel = pixel_of(tile_, paths_);
    const Sequence sequence = tile_.sequence_of(paths_);
    paths_.state = paths_.state + 1;
    live_ = live_ && has_any(paths_.state, (1 << kStepBits) - 1);
    if (tile_.scene.has_volumes) absorb(surface);
    if (features.shadow_catcher) return catch_shadow(surface, sequence);

    Real opacity = 1.0f;
    if (group.material->blend_mode != BlendMode::opaque) {
      opacity = coverage(shader_, *group.material, surface.fragment);
      pass_through(opacity, sequence);
      if (!any_lane(live_)) return;
    }
    if (is_first_ && !is_shaded(features) && features.maps && tile_.tracing.lens_radius == 0)
      read_at_centre(group, surface);
    Bsdf bsdf(shader_, surface, query(sequence));
    if (features.emissive || !is_shaded(features)) add_emission(bsdf, surface, opacity);
    record_guides(bsdf);
    if (!is_shaded(features)) return;

    live_ = live_ && bit_field<kStepBits, kBounceBits>(paths_.state) < tile_.tracing.bounces + 1;
    if (!any_lane(live_)) return;
    const std::initializer_list<uint32_t> split{kBodyLobes, kReflectionLobes}, whole{kAllLobes};
    for (const uint32_t lobes : is_first_ ? split : whole) bsdf.share_sample(lobes);
    const PathVertex vertex{shader_, surface, bsdf, rays_, paths_, sequence, live_, is_first_};
    DirectLight(tile_, vertex).gather();
    for (const uint32_t lobes : is_first_ ? split : whole) {
      if (bsdf.has_any(lobes)) scatter(vertex, lobes);
    }
  }

 private:
  HWY_INLINE Real footprint() const { return paths_.cone_width + paths_.cone_angle * hits_.distance; }

  // At least half a cell's: any less, and a small sun in a curved mirror would sparkle.
  HWY_INLINE Real sky_cone_angle() const {
    return paths_.cone_angle * std::max(0.5f / tile_.footprint, 1.0f);
  }

  HWY_INLINE Real weight_against(Real light_pdf) const {
    return select(paths_.pdf > 0.0f, mis_weight(paths_.pdf, light_pdf), 1.0f);
  }

  HWY_INLINE void add_found(const Vec3& light, Mask chosen) const {
    tile_.add(is_first_ ? paths_.sums + kExactSum : own_sum(paths_, kLightSum),
              tile_.clamped(light, has_any(paths_.state, kIsIndirect)), chosen);
  }

  HWY_INLINE static void scale(Paths& paths, const Vec3& factor) {
    paths.throughput = paths.throughput * factor;
    paths.ambient = paths.ambient * factor;
  }

  HWY_INLINE PathQueue& own_queue() const {
    return is_first_ ? tile_.workspace.camera_paths : tile_.workspace.bounced_paths;
  }

  // A ray that meets a volume from inside was in it, whatever it last entered.
  HWY_NOINLINE void absorb(const Surface& surface) {
    Vec3 absorption = paths_.absorption;
    if (shader_.features.volume && !is_first_)
      absorption = select(surface.is_behind, absorption_of(shader_), absorption);
    scale(paths_, transmittance(absorption, hits_.distance - rays_.after_distance));
  }

  // A path splits at a blended surface, which leaves no noise, if that is unlit or among the camera's first
  // few. Otherwise it takes one way, so that paths do not multiply.
  HWY_NOINLINE void pass_through(Real opacity, const Sequence& sequence) {
    constexpr int kMostSplits = 8;
    const Real drawn = select(sequence.pair(Purpose::opacity).x < opacity, 1.0f, 0.0f);
    const int32_t splitting_steps = !is_shaded(shader_.features) ? 1 << kStepBits
                                    : is_first_                  ? kMostSplits + 1
                                                                 : 0;
    const Mask splits = bit_field<0, kStepBits>(paths_.state) < splitting_steps;
    const Real stopped = select(splits, opacity, drawn);
    Paths beyond = paths_;
    scale(beyond, Vec3(1.0f - stopped));
    enqueue(continued(rays_, hits_), beyond, live_ && stopped < 1.0f, own_queue());
    scale(paths_, Vec3(stopped));
    live_ = live_ && stopped > 0.0f;
  }

  // An unlit texture is filtered once, at the cell's centre, so it is as sharp as in the raster backends.
  HWY_NOINLINE void read_at_centre(const MaterialGroup& group, Surface& surface) const {
    const Vec2 pixel = surface.fragment.pixel;
    const Vec3 origin = shader_.ray_origin(pixel);
    const Vec3 centre =
        origin + shader_.ray_direction(pixel) * dot(surface.fragment.position, vec3(tile_.pass.view.axes[2]));
    const Vec3 shift = centre - surface.fragment.position;
    surface = Surface(shader_, tile_.scene, group, rays_, hits_, footprint() * (1 / tile_.footprint), &shift);
    surface.fragment.pixel = pixel;
  }

  HWY_INLINE BsdfQuery query(const Sequence& sequence) {
    const Mask is_imaging = paths_.alpha <= 0.0f;
    BsdfQuery query{paths_.alpha * tile_.regularisation,
                    select(is_imaging, kSharpAlpha, kClearAlpha),
                    vec3(0, 1, 0),
                    {0.5f, 0.5f}};
    if (shader_.features.anisotropy) query.u = sequence.pair(Purpose::albedo);
    if (shader_.features.dispersion) {
      const Real u = Sequence(paths_.sample, tile_.block_seed, 0).pair(Purpose::wavelength).x * 3.0f;
      query.wavelength = {select(u < 1.0f, 1.0f, 0.0f), select(u >= 1.0f && u < 2.0f, 1.0f, 0.0f),
                          select(u >= 2.0f, 1.0f, 0.0f)};
      wavelength_ = query.wavelength;
    }
    return query;
  }

  // The colour of an unlit surface is not among the emitters, and is found by paths alone.
  HWY_NOINLINE void add_emission(const Bsdf& bsdf, const Surface& surface, Real opacity) const {
    const Emitters& emitters = tile_.pass.emitters;
    Vec3 light = bsdf.emission;
    if (!emitters.samples.empty() && shader_.features.emissive) {
      const Real cosine = max(dot(surface.fragment.facing, surface.fragment.view), 1e-9f);
      const Real density = dot(bsdf.point.emissive, kLuminance) * opacity / emitters.power;
      light = light * weight_against(density * shader_.square(hits_.distance) / cosine);
    }
    add_found((light + bsdf.unlit) * paths_.throughput, live_);
  }

  // `first_sum` is the path's own, plus 1 for the reflection.
  HWY_NOINLINE void guide(Int first_sum, const Vec3& albedo, const Vec3& normal) const {
    const Mask is_imaging = live_ && paths_.alpha <= 0.0f;
    if (!any_lane(is_imaging)) return;
    // The one colour of a dispersed path is noise, for the denoiser to take out.
    const Vec3 tint = select(has_any(paths_.state, kIsDispersed),
                             Vec3(dot(paths_.throughput, vec3(1.0f / 3))), paths_.throughput);
    const Vec3 seen = albedo * tint * (1 / shader_.scene.exposure);
    const Real weight = sqrt(max(shader_.largest(seen), 0.0f));
    tile_.add(first_sum + kAlbedoSum, seen, is_imaging);
    deposit(tile_.workspace.sums, first_sum + kNormalSum, {(normal + Vec3(1.0f)) * (0.5f * weight), weight},
            is_imaging);
  }

  HWY_INLINE void record_depth() const {
    const Real weight = shader_.largest(paths_.throughput) * (1 / shader_.scene.exposure);
    deposit(tile_.workspace.sums, paths_.sums + kDepthSum, {hits_.distance * weight, weight, 0.0f, 0.0f},
            live_);
  }

  HWY_INLINE void record_guides(const Bsdf& bsdf) const {
    constexpr float kHighlightAlbedo = 0.05f;  // Phong's highlight has no lobe
    if (!any_lane(paths_.alpha <= 0.0f)) return;
    const Vec3& normal = bsdf.point.normal;
    Vec3 reflection = bsdf.rough_albedo(kReflectionLobes);
    if (shader_.features.phong) reflection = reflection + bsdf.point.specular * kHighlightAlbedo;
    if (!is_first_)
      return guide(own_sum(paths_, 0),
                   bsdf.rough_albedo(kBodyLobes) + reflection + min(bsdf.emission + bsdf.unlit, Vec3(1.0f)),
                   normal);
    guide(paths_.sums, bsdf.rough_albedo(kBodyLobes), normal);
    guide(paths_.sums + 1, reflection, normal);
    record_depth();
  }

  // The path goes on unchanged. The film later darkens what it finds by the share of light that is withheld.
  HWY_NOINLINE void catch_shadow(const Surface& surface, const Sequence& sequence) {
    enqueue(continued(rays_, hits_), paths_, live_, own_queue());
    const Vec3 hidden = tile_.frame.shows_sky ? shader_.visible_sky(rays_.direction, sky_cone_angle())
                                              : Vec3(1 / shader_.scene.exposure);
    Real opacity = shader_.material.opacity;
    if (shader_.features.contact_shadow) opacity = opacity * shader_.contact_fade(surface.fragment.position);
    tile_.add(paths_.sums + kCatcherSum, hidden * paths_.throughput * opacity, live_);
    if (is_first_) record_depth();
    Bsdf bsdf(shader_, surface, query(sequence));
    bsdf.share_sample(kBodyLobes);
    DirectLight(tile_, {shader_, surface, bsdf, rays_, paths_, sequence, live_, is_first_}).gather();
  }

  HWY_NOINLINE void scatter(const PathVertex& vertex, uint32_t lobes) const {
    constexpr float kBlurredAlpha = 0.1f;  // from which a ray no longer carries an image
    constexpr float kConeOfAlpha = 0.05f;  // small, as coarse mipmaps mix the charts of an atlas
    const MaterialFeatures& features = shader_.features;
    const Surface& surface = vertex.surface;
    const int variant = lobes == kReflectionLobes ? 1 : 0;
    const Vec2 choices = vertex.sequence.pair(Purpose::lobe, variant);
    const BsdfSample sample =
        vertex.bsdf.sample(lobes, choices.x, vertex.sequence.pair(Purpose::direction, variant));
    const Mask refracts = equal(sample.lobe, kTransmissionLobe) && sample.crosses;

    Paths next = weighted(vertex.bsdf, sample, refracts);
    next.state = next.state | variant << kReflectionBit;
    const Mask survives = play_roulette(next, sample, choices.y);
    const Int kind = pick(refracts && shows_background(tile_, shader_, rays_), kSeeThroughRay,
                          pick(max(paths_.alpha, sample.alpha) < kBlurredAlpha, kSharpRay, kScatteredRay));

    // Through a window the ray and its density go on as they were, to pair with the shadow rays that pass.
    const Mask goes_straight = refracts && vertex.bsdf.is_window;
    if (any_lane(goes_straight)) {
      Rays rays = continued(rays_, hits_);
      rays.flags = (rays.flags & ~kRayKinds) | kind;
      enqueue(rays, next, survives && goes_straight, tile_.workspace.bounced_paths);
    }

    const Mask is_unpaired = sample.pdf <= 0.0f && sample.alpha > 0.0f;
    next.state = (next.state + kOneBounce) | pick(paths_.alpha > 0.0f || is_unpaired, kIsIndirect, 0);
    next.pdf = sample.pdf;
    next.alpha = max(paths_.alpha, sample.alpha);
    next.cone_width = footprint();
    next.cone_angle =
        min(paths_.cone_angle + surface.fragment.normal_derivative * select(refracts, 0.5f, 2.0f) +
                sample.alpha * kConeOfAlpha,
            1.0f);
    if (features.volume) {
      next.absorption = select(sample.crosses, select(surface.is_behind, Vec3(0.0f), absorption_of(shader_)),
                               next.absorption);
    }
    // A normal map can send a ray to the wrong side of the surface. Mirroring it back keeps its energy.
    const Real height = dot(sample.direction, surface.smooth_normal);
    const Real astray = select(sample.crosses, max(height, 0.0f), min(height, 0.0f));
    const Vec3 direction = shader_.unit(sample.direction - surface.smooth_normal * (2.0f * astray));
    enqueue(surface.leaving(direction, sample.crosses, kind, kUnbounded), next, survives && !goes_straight,
            tile_.workspace.bounced_paths);
  }

  // The paths, times the sample's weight.
  HWY_INLINE Paths weighted(const Bsdf& bsdf, const BsdfSample& sample, Mask refracts) const {
    const MaterialFeatures& features = shader_.features;
    Paths next = paths_;
    Vec3 weight = sample.weight;
    if (features.dispersion) {
      weight = select(refracts && !has_any(next.state, kIsDispersed), weight * wavelength_ * 3.0f, weight);
      next.state = next.state | pick(refracts, kIsDispersed, 0);
    }
    next.throughput = paths_.throughput * weight;
    if (features.pbr) {
      next.ambient = next.throughput * shader_.scene.ambient;
      return next;
    }
    // The other types mirror no ambient light, and Phong's has a colour of its own.
    next.ambient = Vec3(0.0f);
    if (!features.phong) return next;
    const Mask is_diffuse = equal(sample.lobe, kDiffuseLobe);
    next.ambient = paths_.throughput * bsdf.phong_ambient * shader_.scene.ambient *
                   select(is_diffuse, 1.0f / sample.chance, 0.0f);
    if (!tile_.tracing.sky_lights_phong) next.state = next.state | pick(is_diffuse, kIgnoresSky, 0);
    return next;
  }

  // Russian roulette, for paths that have grown faint. Returns the lanes that go on.
  HWY_INLINE Mask play_roulette(Paths& next, const BsdfSample& sample, Real u) const {
    constexpr float kFaint = 0.25f, kFaintImage = 0.02f;
    const Mask carries = live_ && shader_.largest(next.throughput + next.ambient) > 0.0f;
    if (is_first_) return carries;
    const Real faint =
        select(max(paths_.alpha, sample.alpha) > 0.0f, kFaint, kFaintImage) * shader_.scene.exposure;
    const Real chance = min(max(shader_.largest(next.throughput) / faint, 0.01f), 1.0f);
    scale(next, Vec3(1.0f / chance));
    return carries && u < chance;
  }

  const TileContext& tile_;
  Shader& shader_;
  const bool is_first_;  // the rays are the camera's
  Mask live_;
  Rays rays_;
  Paths paths_;
  Hits hits_;
  Vec3 wavelength_;
};

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
