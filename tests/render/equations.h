#pragma once

#include <string_view>
#include <vector>

#include "render/rays.h"

// The documented lighting equations and their defaults, written again in doubles with libm.
namespace diorama::test {

double srgb_to_linear(double encoded);
double linear_to_srgb(double linear);
Vec3 from_srgb(int red, int green, int blue);

Vec3 neutral_tone_map(Vec3 color);
Vec3 aces_tone_map(const Vec3& color);

// A directional light has no position, and a point light no direction.
struct Lamp {
  std::optional<Vec3> position{};
  std::optional<Vec3> direction{};
  Vec3 color{1};
  std::optional<Vec3> specular_color{};
  double intensity = 1;
  Vec3 attenuation{0, 0, 1};
  std::optional<double> range{};
  double window_power = 2;  // 1 for the lights of a glTF file
  double inner_angle = 20;
  double outer_angle = 30;
  std::string_view edge = "smooth";

  Vec3 seen_from(const Vec3& point) const;
  double strength_at(const Vec3& point) const;
};

struct Phong {
  Vec3 base{0.8};
  Vec3 emissive{0};
  Vec3 ambient{1};
  Vec3 diffuse{1};
  Vec3 specular{0.25};
  double shininess = 32;
  bool blinn = false;
  bool tint_specular = false;
};

Vec3 shade(const Phong& material, const Ray& ray, const Hit& hit, const std::vector<Lamp>& lamps,
           const Vec3& ambient = Vec3(0));

struct Pbr {
  Vec3 base{0.8};
  double metallic = 0;
  double roughness = 0.5;
};

// The BRDF of appendix B of the glTF 2.0 specification, under one light.
Vec3 shade_pbr(const Pbr& material, const Ray& ray, const Hit& hit, const Lamp& lamp);

// Schlick's approximation.
double fresnel(double head_on, double cosine);

// The share of a level point's cosine-weighted sky that a ball above it hides.
double ball_form_factor(const Vec3& point, const Vec3& centre, double radius);

}  // namespace diorama::test
