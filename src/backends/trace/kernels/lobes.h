// The lobes that materials are made of. Each can be evaluated and sampled, in a frame whose Z is the normal
// and in which the view is above the surface. The terms are those of shaders/common.
#pragma once

#include "backends/trace/kernels/directions.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

// A narrower lobe is a perfect mirror or window, which no sample of a light can meet.
constexpr float kSharpAlpha = 1e-3f;

struct Response {
  Vec3 value;  // the BSDF times the cosine
  Real pdf;
};

struct Scatter {
  Vec3 direction;
  Vec3 weight;  // value over pdf
  Real pdf;     // 0 for a direction that `respond` does not account for
  Real alpha;   // the lobe's width: 0 if it is sharp, and 1 if diffuse
};

HWY_INLINE Vec3 flipped(const Vec3& v) { return {v.x, v.y, -v.z}; }

HWY_INLINE Response response_where(Mask lanes, const Vec3& value, Real pdf) {
  return {select(lanes, value, Vec3(0.0f)), select(lanes, pdf, 0.0f)};
}

struct DiffuseLobe {
  Vec3 color;

  HWY_INLINE Response respond(Shader& /*shader*/, const Vec3& to_light) const {
    const Real pdf = max(to_light.z, 0.0f) * kInversePi;
    return {color * pdf, pdf};
  }

  HWY_INLINE Scatter sample(Shader& shader, const Vec2& u) const {
    const Vec3 direction = on_sphere(shader, u.x, sqrt(1.0f - u.y));
    return {direction, color, direction.z * kInversePi, 1.0f};
  }
};

// Its light comes mostly from near the horizon, so it is sampled evenly.
struct SheenLobe {
  Vec3 view;
  Vec3 color;
  Real roughness;

  HWY_NOINLINE Response respond(Shader& shader, const Vec3& to_light) const {
    const Real lobe = shader.sheen_lobe(vec3(0, 0, 1), shader.unit(to_light + view), max(to_light.z, 0.0f),
                                        view.z, roughness);
    return response_where(to_light.z > 0.0f, color * (lobe * kInversePi), 0.5f * kInversePi);
  }

  HWY_INLINE Scatter sample(Shader& shader, const Vec2& u) const {
    const Vec3 direction = on_sphere(shader, u.x, 1.0f - u.y);
    return {direction, respond(shader, direction).value * (2 * Shader::kPi), 0.5f * kInversePi, 1.0f};
  }
};

// GGX's microfacets, as one view sees them.
struct Microfacets {
  Vec3 view;
  Vec2 alphas;  // the second is the narrower
  Mask is_sharp;
  Real visibility;  // Smith's masking of the view, over 4 n.v

  Microfacets() = default;
  HWY_INLINE Microfacets(const Vec3& towards_eye, const Vec2& widths, Mask sharp)
      : view(towards_eye), alphas(max(widths.x, kSharpAlpha), max(widths.y, kSharpAlpha)), is_sharp(sharp) {
    const Vec3 stretched(view.x * alphas.x, view.y * alphas.y, view.z);
    visibility = 0.5f / (view.z + sqrt(dot(stretched, stretched)));
  }

  HWY_INLINE Real distribution(Shader& shader, const Vec3& facet) const {
    return shader.anisotropic_ggx_distribution(facet, alphas) * kInversePi;
  }

  // A visible normal, by way of a spherical cap (Dupuy and Benyoub 2023).
  HWY_NOINLINE Vec3 sample(Shader& shader, const Vec2& u) const {
    const Vec3 stretched = shader.unit({view.x * alphas.x, view.y * alphas.y, view.z});
    const Vec3 cap = stretched + on_sphere(shader, u.x, (1.0f - u.y) * (1.0f + stretched.z) - stretched.z);
    return select(is_sharp, vec3(0, 0, 1),
                  shader.unit({cap.x * alphas.x, cap.y * alphas.y, max(cap.z, 1e-12f)}));
  }

  // The share of the light, reflected that way, that no other facet stops.
  HWY_INLINE Real unshadowed(Shader& shader, const Vec3& to_light) const {
    const Real share =
        shader.anisotropic_ggx_visibility(to_light, view, alphas) * max(to_light.z, 0.0f) / visibility;
    return select(is_sharp, 1.0f, share);
  }
};

struct GlossyLobe {
  Microfacets facets;
  Vec3 head_on, grazing;  // Schlick's Fresnel runs between these

  HWY_INLINE Vec3 fresnel(Shader& shader, const Vec3& facet) const {
    return mix(head_on, grazing, shader.schlick(dot(facets.view, facet)));
  }

  HWY_NOINLINE Response respond(Shader& shader, const Vec3& to_light) const {
    const Vec3 facet = shader.unit(to_light + facets.view);
    const Real pdf = facets.distribution(shader, facet) * facets.visibility;
    return response_where(to_light.z > 0.0f && !facets.is_sharp,
                          fresnel(shader, facet) * (pdf * facets.unshadowed(shader, to_light)), pdf);
  }

  HWY_NOINLINE Scatter sample(Shader& shader, const Vec2& u) const {
    const Vec3 facet = facets.sample(shader, u);
    const Vec3 direction = shader.mirrored(facets.view, facet);
    return {direction, fresnel(shader, facet) * facets.unshadowed(shader, direction),
            select(facets.is_sharp, 0.0f, facets.distribution(shader, facet) * facets.visibility),
            select(facets.is_sharp, 0.0f, facets.alphas.x)};
  }
};

// The face of a volume (Walter et al. 2007). No facet shadows another: what would meet a second one is
// mirrored to the side that it was bound for, so rough glass loses no energy.
//
// From the thinner side it only refracts, and a GlossyLobe reflects. From the denser side it reflects too,
// since the critical angle is a matter of each facet.
struct RefractionLobe {
  Microfacets facets;
  Real eta;  // the index on the view's side over that on the other
  Real head_on, grazing;
  Vec3 refracted_color;
  Real reflected_share;

  HWY_INLINE Real far_cosine_squared(Real cosine) const {
    return 1.0f - eta * eta * (1.0f - cosine * cosine);
  }

  HWY_INLINE Real reflectance(Shader& shader, Real cosine) const {
    const Real squared = far_cosine_squared(cosine);
    const Real fresnel = mix(head_on, grazing, shader.schlick(sqrt(max(squared, 0.0f))));
    return select(eta > 1.0f, select(squared > 0.0f, fresnel, 1.0f), 0.0f);
  }

  // A faint reflection is followed more often than it is due, as it may show a lamp.
  HWY_INLINE static Real chance_of(Real reflectance) {
    return select(reflectance > 0.0f, max(reflectance, 0.125f), 0.0f);
  }

  // Of the refracted direction, given the two cosines with the facet.
  HWY_INLINE Real density(Shader& shader, const Vec3& facet, Real near, Real far) const {
    const Real spread = eta * near - far;
    return 4.0f * facets.visibility * facets.distribution(shader, facet) * near * far /
           max(spread * spread, 1e-20f);
  }

  HWY_NOINLINE Response respond(Shader& shader, const Vec3& to_light) const {
    Vec3 facet = shader.unit(facets.view * eta + to_light);
    facet = select(facet.z < 0.0f, -facet, facet);
    const Real near = dot(facets.view, facet), far = -dot(to_light, facet);
    const Real reflected = reflectance(shader, near);
    const Real pdf = density(shader, facet, near, far);
    return response_where(to_light.z < 0.0f && near > 0.0f && far > 0.0f && !facets.is_sharp,
                          refracted_color * (pdf * (1.0f - reflected)), pdf * (1.0f - chance_of(reflected)));
  }

  HWY_NOINLINE Scatter sample(Shader& shader, const Vec2& u, Real choice) const {
    const Vec3 facet = facets.sample(shader, u);
    const Real near = max(dot(facets.view, facet), 0.0f);
    const Real far = sqrt(max(far_cosine_squared(near), 0.0f));
    const Real reflected = reflectance(shader, near);
    const Real chance = chance_of(reflected);
    const Mask reflects = choice < chance;
    Vec3 direction =
        select(reflects, shader.mirrored(facets.view, facet), facet * (eta * near - far) - facets.view * eta);
    const Mask is_accounted = !reflects && direction.z < 0.0f && !facets.is_sharp;
    direction.z = select(reflects, abs(direction.z), -max(abs(direction.z), 1e-6f));
    return {direction,
            select(reflects, Vec3(reflected_share * reflected / chance),
                   refracted_color * ((1.0f - reflected) / (1.0f - chance))),
            select(is_accounted, density(shader, facet, near, far) * (1.0f - chance), 0.0f),
            select(facets.is_sharp, 0.0f, facets.alphas.x)};
  }
};

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
