#pragma once

#include "render/equations.h"

// The equations of glTF's KHR_materials extensions, written again in doubles with libm.
namespace diorama::test {

struct Layered {
  Vec3 base{0.8};
  double metallic = 0;
  double roughness = 0.5;
  double ior = 1.5;
  double specular_weight = 1;
  Vec3 specular_tint{1};
  double transmission = 0;
  double diffuse_transmission = 0;
  Vec3 diffuse_transmission_color{1};
  double iridescence = 0;
  double iridescence_ior = 1.3;
  double iridescence_thickness = 400;
  double anisotropy = 0;
  double anisotropy_rotation = 0;
  Vec3 sheen_color{0};
  double sheen_roughness = 0;
  double clearcoat = 0;
  double clearcoat_roughness = 0;

  // As members of a scene's material.
  std::string keys() const;
};

struct Basis {
  Vec3 tangent, bitangent, normal;
};

// The BSDF times |n.l|. The light may be behind the surface.
Vec3 scattered(const Layered& material, const Basis& basis, const Vec3& view, const Vec3& to_light,
               std::optional<Vec3> coat_normal = {});

// The Fresnel term of a film on a base, by the specification's two orders of Airy's sum.
Vec3 film_reflectance(double film_ior, double nanometres, const Vec3& base_reflectance, double cosine);

// The share of uniform light that a white sheen reflects.
double sheen_albedo(double roughness, double cosine);

}  // namespace diorama::test
