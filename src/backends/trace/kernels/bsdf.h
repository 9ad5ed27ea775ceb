// A material at one point a lane, as lobes. A sample follows one lobe, and each lobe is weighed against the
// lights' samples on its own.
//
// As in the raster backends, these answer for light from the surroundings, and conserve its energy: the body
// gets what the whole specular lobe leaves. Point, spot and directional lights have their own equations.
#pragma once

#include "backends/trace/kernels/lobes.h"
#include "backends/trace/kernels/surface.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

// The lobes of the body come first, and then those of the reflection.
constexpr int kDiffuseLobe = 0;
constexpr int kDiffuseTransmissionLobe = 1;
constexpr int kTransmissionLobe = 2;
constexpr int kSpecularLobe = 3;
constexpr int kClearcoatLobe = 4;
constexpr int kSheenLobe = 5;
constexpr int kLobeCount = 6;

// Sets of lobes, a bit for each.
constexpr uint32_t kBodyLobes = (1 << kSpecularLobe) - 1;
constexpr uint32_t kAllLobes = (1 << kLobeCount) - 1;
constexpr uint32_t kReflectionLobes = kAllLobes - kBodyLobes;

// To shadow rays and the rays that they pair with, a thin wall that is smoother than this is a clear window.
constexpr float kClearAlpha = 0.02f;

// What the path asks of the material.
struct BsdfQuery {
  Real least_alpha;  // path-space regularisation: after a rough bounce, nothing is quite sharp
  Real clear_alpha;  // below which a thin wall lets rays straight through
  Vec3 wavelength;   // 1 for the colour that dispersion bends by, and 0 for the others
  Vec2 u;            // for an albedo that has no table
};

struct BsdfSample : Scatter {
  Int lobe;  // kLobeCount if there is none
  Mask crosses;
  Real chance;  // that this lobe was chosen; `pdf` and `weight` include it
};

class Bsdf {
 public:
  Shader::ShadingPoint point;
  Shader::Layers layers;  // of pbr
  Vec3 emission, unlit;
  Vec3 phong_ambient;  // takes the diffuse lobe's place under ambient light
  Mask is_window;      // its transmission goes straight on

  HWY_NOINLINE Bsdf(Shader& shader, const Surface& surface, const BsdfQuery& query) : shader_(shader) {
    const MaterialFeatures& features = shader.features;
    point = shader.base_point(surface.fragment, shader.pattern(surface.fragment));
    shader.read_finish(surface.fragment, point);
    emission = features.emissive ? point.emissive : Vec3(0.0f);
    unlit = Vec3(0.0f);
    is_window = first_lanes(0);
    basis_ = basis_around(facing_the_view(point.normal));
    view_ = basis_.to_local(point.view);
    if (features.shadow_catcher) {
      add_diffuse(Vec3(1.0f));
    } else if (features.pbr) {
      add_pbr(surface, query);
    } else if (features.phong) {
      add_phong(query);
    } else if (features.glass) {
      add_glass(surface, query);
    } else if (features.mirror) {
      add_mirror(point.base, query);
    } else {
      unlit = point.base;
    }
  }

  bool has_any(uint32_t lobes) const { return (present_ & lobes) != 0; }

  // The albedo of those of `lobes` that blur what they show.
  HWY_NOINLINE Vec3 rough_albedo(uint32_t lobes) const {
    Vec3 sum(0.0f);
    for (uint32_t left = present_ & lobes; left != 0; left &= left - 1) {
      const int lobe = std::countr_zero(left);
      sum = sum + select(is_sharp_[lobe], Vec3(0.0f), albedos_[lobe]);
    }
    return sum;
  }

  HWY_INLINE Vec3 transmitted() const {
    return has_any(1 << kTransmissionLobe) ? albedos_[kTransmissionLobe] : Vec3(0.0f);
  }

  // Shares one sample among `lobes`. The root favours faint reflections, which often show the brightest
  // things.
  HWY_NOINLINE void share_sample(uint32_t lobes) {
    Real total = 0.0f;
    for (uint32_t left = present_ & lobes; left != 0; left &= left - 1) {
      const int lobe = std::countr_zero(left);
      total = total + (chances_[lobe] = sqrt(shader_.largest(albedos_[lobe])));
    }
    for (uint32_t left = present_ & lobes; left != 0; left &= left - 1)
      chances_[std::countr_zero(left)] = chances_[std::countr_zero(left)] / max(total, 1e-30f);
  }

  // The BSDF times the cosine, weighted for a light's sample of density `pdf`: of the body, and of the
  // reflection. Transmission counts only in the lanes that `transmits`.
  HWY_NOINLINE std::array<Vec3, 2> respond(const Vec3& direction, Real pdf, Mask transmits) const {
    std::array<Vec3, 2> sums{Vec3(0.0f), Vec3(0.0f)};
    const Vec3 local = basis_.to_local(direction);
    for (uint32_t left = present_; left != 0; left &= left - 1) {
      const int lobe = std::countr_zero(left);
      const Response response = response_of(lobe, direction, local);
      Mask counts = chances_[lobe] > 0.0f;
      if (lobe == kTransmissionLobe) counts = counts && transmits;
      Vec3& sum = sums[lobe < kSpecularLobe ? 0 : 1];
      sum = sum + select(counts, response.value * mis_weight(pdf, response.pdf * chances_[lobe]), Vec3(0.0f));
    }
    return sums;
  }

  // `choice` picks one of `lobes`, which share a sample, and `u` a direction.
  HWY_NOINLINE BsdfSample sample(uint32_t lobes, Real choice, const Vec2& u) const {
    BsdfSample result{{Vec3(0.0f), Vec3(0.0f), 0.0f, 0.0f}, kLobeCount, first_lanes(0), 1.0f};
    for (uint32_t left = present_ & lobes; left != 0; left &= left - 1) {
      const int lobe = std::countr_zero(left);
      const Mask chosen = choice >= 0.0f && choice < chances_[lobe];
      if (any_lane(chosen)) {
        const Scatter scatter = sample_of(lobe, u, choice / chances_[lobe]);
        const Vec3 direction = (lobe == kClearcoatLobe ? coat_basis_ : basis_).to_world(scatter.direction);
        result.direction = select(chosen, direction, result.direction);
        result.weight = select(chosen, scatter.weight, result.weight);
        result.pdf = select(chosen, scatter.pdf, result.pdf);
        result.alpha = select(chosen, scatter.alpha, result.alpha);
        result.lobe = pick(chosen, lobe, result.lobe);
        result.chance = select(chosen, chances_[lobe], result.chance);
        if (lobe == kTransmissionLobe || lobe == kDiffuseTransmissionLobe)
          result.crosses = result.crosses || (chosen && scatter.direction.z < 0.0f);
      }
      choice = choice - chances_[lobe];
    }
    result.weight = result.weight * (1.0f / result.chance);
    result.pdf = result.pdf * result.chance;
    return result;
  }

 private:
  HWY_INLINE Response response_of(int lobe, const Vec3& direction, const Vec3& local) const {
    switch (lobe) {
      case kDiffuseLobe:
        return diffuse_.respond(shader_, local);
      case kDiffuseTransmissionLobe:
        return DiffuseLobe{albedos_[lobe]}.respond(shader_, flipped(local));
      case kTransmissionLobe:
        return is_solid_ ? solid_.respond(shader_, local) : thin_.respond(shader_, flipped(local));
      case kSpecularLobe:
        return specular_.respond(shader_, local);
      case kClearcoatLobe:
        return coat_.respond(shader_, coat_basis_.to_local(direction));
      default:
        return sheen_.respond(shader_, local);
    }
  }

  HWY_INLINE Scatter sample_of(int lobe, const Vec2& u, Real choice) const {
    if (lobe == kTransmissionLobe && is_solid_) return solid_.sample(shader_, u, choice);
    if (lobe == kSheenLobe) return sheen_.sample(shader_, u);
    Scatter scatter =
        lobe < kTransmissionLobe
            ? DiffuseLobe{lobe == kDiffuseLobe ? diffuse_.color : albedos_[lobe]}.sample(shader_, u)
            : (lobe == kTransmissionLobe ? thin_
               : lobe == kSpecularLobe   ? specular_
                                         : coat_)
                  .sample(shader_, u);
    if (lobe == kDiffuseTransmissionLobe || lobe == kTransmissionLobe)
      scatter.direction = flipped(scatter.direction);
    return scatter;
  }

  // A smooth or mapped normal may point away from the eye. It is turned until it just does not.
  HWY_INLINE Vec3 facing_the_view(const Vec3& normal) const {
    constexpr float kLeastCosine = 0.01f;
    return shader_.unit(normal + point.view * max(kLeastCosine - dot(normal, point.view), 0.0f));
  }

  HWY_INLINE static Microfacets even_facets(const Vec3& view, Real alpha) {
    return {view, {alpha, alpha}, alpha < kSharpAlpha};
  }

  // A lobe that no lane has is left out. Where a lane lacks one, it adds exactly 0 and is never chosen.
  HWY_INLINE void add(int lobe, const Vec3& albedo, Mask is_sharp) {
    albedos_[lobe] = max(albedo, Vec3(0.0f));
    is_sharp_[lobe] = is_sharp;
    if (any_lane(shader_.largest(albedos_[lobe]) > 0.0f)) present_ |= 1 << lobe;
  }

  HWY_INLINE void add_diffuse(const Vec3& color) {
    diffuse_.color = color;
    add(kDiffuseLobe, color, first_lanes(0));
  }

  HWY_INLINE void add_mirror(const Vec3& color, const BsdfQuery& query) {
    specular_ = {even_facets(view_, query.least_alpha), color, color};
    add(kSpecularLobe, color, specular_.facets.is_sharp);
  }

  HWY_NOINLINE void add_phong(const BsdfQuery& query) {
    const MaterialBlock& material = shader_.material;
    const Vec3 base = point.base * (shader_.features.mirror ? 1 - material.reflectivity : 1);
    phong_ambient = base * material.ambient;
    diffuse_.color = base * material.diffuse;
    add(kDiffuseLobe, max(diffuse_.color, phong_ambient), first_lanes(0));
    if (shader_.features.mirror) add_mirror(point.base * material.reflectivity, query);
  }

  // `eta` is that from outside.
  HWY_INLINE void bend_by(const Surface& surface, Real eta, Real alpha) {
    constexpr float kLeastEta = 0.01f;
    eta = max(eta, kLeastEta);
    is_solid_ = true;
    solid_.eta = select(surface.is_behind, 1.0f / eta, eta);
    solid_.facets = {view_, {alpha, alpha}, alpha * min(4.0f * abs(1.0f - eta), 1.0f) < kSharpAlpha};
  }

  // The `glass` type: smooth and solid, and tinted once.
  HWY_NOINLINE void add_glass(const Surface& surface, const BsdfQuery& query) {
    const float ior = shader_.material.ior;
    const float amplitude = (ior - 1) / (ior + 1);
    bend_by(surface, 1 / ior, query.least_alpha);
    const Mask is_denser = solid_.eta > 1.0f;
    const Vec3 tint = select(surface.is_behind, Vec3(1.0f), point.base);
    const Real fresnel =
        select(is_denser, 0.0f, mix(Real(amplitude * amplitude), Real(1.0f), shader_.schlick(view_.z)));
    add_mirror(tint * fresnel, query);
    solid_.head_on = amplitude * amplitude;
    solid_.grazing = solid_.reflected_share = 1.0f;
    solid_.refracted_color = tint * (1.0f - fresnel);
    add(kTransmissionLobe, max(solid_.refracted_color, Vec3(select(is_denser, 1.0f, 0.0f))),
        solid_.facets.is_sharp);
  }

  HWY_NOINLINE Vec2 albedo_terms(Real cosine, Real roughness) const {
    const Vec3 entry = shader_.brdf_entry(kAlbedoBlock, shader_.saturate(cosine), roughness);
    return {entry.x, entry.y};
  }

  // A lobe with no Fresnel term, scaled so that its albedo is `color`.
  HWY_NOINLINE GlossyLobe plain_lobe(const Vec3& view, Real alpha, Mask is_sharp, const Vec3& color) const {
    const Vec2 terms = albedo_terms(view.z, sqrt(alpha));
    const Vec3 scaled = color * select(is_sharp, 1.0f, 1.0f / (terms.x + terms.y));
    return {{view, {alpha, alpha}, is_sharp}, scaled, scaled};
  }

  HWY_NOINLINE void add_pbr(const Surface& surface, const BsdfQuery& query) {
    const MaterialFeatures& features = shader_.features;
    if (features.layered) {
      shader_.read_layers(surface.fragment, point, layers);
    } else {
      layers.reflectance = Vec3(Shader::kDielectricReflectance);
      layers.specular_weight = 1.0f;
      layers.diffuse = point.base;
      layers.diffuse_transmission = layers.transmission = Vec3(0.0f);
    }
    const Real own_alpha = shader_.square(point.roughness);
    point.roughness = max(point.roughness, sqrt(query.least_alpha));
    Real passing = 1.0f;
    if (features.clearcoat) passing = add_clearcoat(query);
    if (features.anisotropy) {
      const Vec3 bitangent = shader_.unit(cross(basis_.normal, layers.tangent));
      basis_ = {cross(bitangent, basis_.normal), bitangent, basis_.normal};
      view_ = basis_.to_local(point.view);
    }
    if (features.sheen) {
      sheen_ = {view_, layers.sheen_color * passing, layers.sheen_roughness};
      const Real albedo = shader_.sheen_albedo(shader_.saturate(view_.z), layers.sheen_roughness);
      add(kSheenLobe, sheen_.color * albedo, first_lanes(0));
      passing = passing * (1.0f - shader_.largest(layers.sheen_color) * albedo);
    }
    add_base(surface, query, own_alpha, passing);
  }

  // Returns the share that passes it.
  HWY_NOINLINE Real add_clearcoat(const BsdfQuery& query) {
    layers.clearcoat_roughness = max(layers.clearcoat_roughness, sqrt(query.least_alpha));
    const Real alpha = shader_.square(layers.clearcoat_roughness);
    coat_basis_ = basis_around(facing_the_view(layers.clearcoat_normal));
    coat_ = plain_lobe(coat_basis_.to_local(point.view), alpha, alpha < kSharpAlpha, Vec3(layers.clearcoat));
    add(kClearcoatLobe, Vec3(layers.clearcoat), coat_.facets.is_sharp);
    emission = emission * (1.0f - layers.clearcoat);
    return 1.0f - layers.clearcoat;
  }

  // The specular layer and the body.
  HWY_INLINE void add_base(const Surface& surface, const BsdfQuery& query, Real own_alpha, Real passing) {
    const MaterialFeatures& features = shader_.features;
    const Real alpha = shader_.square(point.roughness);
    const Real along = features.anisotropy ? shader_.stretched_alpha(alpha, layers) : alpha;
    const Vec2 terms = albedo_terms(view_.z, sqrt(0.5f * (alpha + along)));
    const Shader::Interface whole = shader_.albedo_interface(point, layers, terms);
    const Real body = whole.body * passing;
    const Real kept =
        features.transmission ? add_transmission(surface, query, own_alpha, whole, passing) : 1.0f;
    const Vec3 reflected = whole.reflected * (passing * kept);

    const Vec3 head_on = shader_.fresnel_interface(point, layers, 1.0f).reflected;
    const Vec3 grazing = shader_.fresnel_interface(point, layers, 0.0f).reflected;
    specular_.facets = {view_, {along, alpha}, along < kSharpAlpha};
    add(kSpecularLobe, reflected, specular_.facets.is_sharp);
    if (features.diffuse_transmission)
      add(kDiffuseTransmissionLobe, layers.diffuse_transmission * body, first_lanes(0));
    if (!features.anisotropy) {
      // Light that bounces between facets is added by scaling the lobe to its albedo (Turquin 2019).
      const Vec3 once = max(select(specular_.facets.is_sharp, mix(head_on, grazing, shader_.schlick(view_.z)),
                                   head_on * terms.x + grazing * terms.y),
                            Vec3(1e-12f));
      const Vec3 gain(reflected.x / once.x, reflected.y / once.y, reflected.z / once.z);
      specular_.head_on = head_on * gain;
      specular_.grazing = grazing * gain;
      return add_diffuse(layers.diffuse * body);
    }
    // No table holds what an anisotropic lobe loses. One sample estimates that, and it comes back diffuse.
    specular_.head_on = head_on * (passing * kept);
    specular_.grazing = grazing * (passing * kept);
    const Microfacets& facets = specular_.facets;
    const Real lost =
        1.0f - facets.unshadowed(shader_, shader_.mirrored(view_, facets.sample(shader_, query.u)));
    const Vec3 returning = reflected * mix(head_on, grazing, 1.0f / 21);
    add_diffuse(layers.diffuse * body + returning * max(1.0f - terms.x - terms.y, 0.01f));
    diffuse_.color = layers.diffuse * body + returning * lost;
  }

  // Returns the share of the specular lobe that is left: from the denser side, the refraction lobe reflects.
  HWY_NOINLINE Real add_transmission(const Surface& surface, const BsdfQuery& query, Real own_alpha,
                                     const Shader::Interface& whole, Real passing) {
    const LayerBlock& block = shader_.material.layers;
    if (!shader_.features.volume) {
      const Real alpha = min(own_alpha * block.transmission_spread, 1.0f);
      const Vec3 color = layers.transmission * (whole.body * passing);
      is_window = alpha < query.clear_alpha;
      thin_ = plain_lobe(view_, max(alpha, query.least_alpha), is_window, color);
      add(kTransmissionLobe, color, is_window);
      return 1.0f;
    }
    bend_by(surface, dot(query.wavelength, block.eta), shader_.square(point.roughness));
    const Mask is_denser = solid_.eta > 1.0f;
    const Real dielectric = 1.0f - point.metallic;
    const Real share = shader_.transmission_at(surface.fragment);
    solid_.head_on = shader_.largest(layers.reflectance) * layers.specular_weight;
    solid_.grazing = layers.specular_weight;
    solid_.refracted_color = layers.transmission * (select(is_denser, dielectric, whole.body) * passing);
    solid_.reflected_share = select(is_denser, share * dielectric * passing, 0.0f);
    add(kTransmissionLobe, max(solid_.refracted_color, Vec3(solid_.reflected_share)), solid_.facets.is_sharp);
    const Real replaced = share * (dielectric - whole.body) / max(shader_.largest(whole.reflected), 1e-12f);
    return select(is_denser, select(replaced < 0.999f, 1.0f - replaced, 0.0f), 1.0f);
  }

  Shader& shader_;
  Basis basis_, coat_basis_;
  Vec3 view_;
  uint32_t present_ = 0;
  bool is_solid_ = false;
  std::array<Vec3, kLobeCount> albedos_;
  std::array<Real, kLobeCount> chances_;
  std::array<Mask, kLobeCount> is_sharp_;
  DiffuseLobe diffuse_;
  GlossyLobe specular_, coat_, thin_;
  RefractionLobe solid_;
  SheenLobe sheen_;
};

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
