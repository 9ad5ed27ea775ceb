#include "prepare/restyle.h"

#include <algorithm>
#include <cmath>

namespace diorama {
namespace {

bool is_phong(const Material& material) {
  return material.type == MaterialType::phong || material.type == MaterialType::blinn_phong;
}

constexpr Color kInk{0.05};

// With no normals they are unlit, so nothing but their colour tells them from the background.
bool are_pale_lines(const Mesh& mesh, const Material& material) {
  constexpr double kPale = 0.6;
  return mesh.primitive == Primitive::lines && !mesh.has_normals &&
         -largest_component(-material.color) >= kPale;
}

// A highlight keeps its width: Blinn's exponent n is a Beckmann alpha of sqrt(2 / (n + 2)) (Walter et al.
// 2007), and Phong's counts four times. Its strength becomes a dielectric's, as exporters write anything
// there.
Material as_pbr(Material material) {
  constexpr double kFaintHighlight = 0.1;
  const double exponent = material.shininess * (material.type == MaterialType::phong ? 4 : 1);
  const double gloss =
      std::max(largest_component(material.specular) / kFaintHighlight, 4 * material.reflectivity);
  material.type = MaterialType::pbr;
  material.color *= material.diffuse;
  material.metallic = material.reflectivity;
  material.roughness = glm::mix(1.0, std::sqrt(std::sqrt(2 / (exponent + 2))), std::min(gloss, 1.0)) *
                       (1 - material.reflectivity);
  material.ior = Material().ior;
  material.layers = {};
  std::erase_if(material.maps,
                [](const auto& entry) { return kMapSlots[entry.first].owner == MapOwner::pbr; });
  return material;
}

void filter_anisotropically(int taps, ShaderMaterial& material) {
  material.block.most_taps = static_cast<float>(taps);
  for (int slot = 0; slot < kMapCount; ++slot) {
    const Sampler& sampler = material.maps[slot].sampler;
    if (sampler.texture && sampler.filter == Filter::trilinear) material.block.anisotropic_maps |= 1 << slot;
  }
  material.features.anisotropic_filter = material.block.anisotropic_maps != 0;
}

}  // namespace

ShaderMaterial make_styled_material(const Scene& scene, const Material& material, bool is_from_file,
                                    const PreparedMesh& mesh, Shading shading, DrawMode mode,
                                    const SceneAssets& assets) {
  const Surfaces& surfaces = scene.surfaces;
  const bool is_colored = (surfaces.vertex_colors && !mesh.mesh->colors.empty()) ||
                          (mesh.mesh->has_uvs && assets.texture(material, kBaseColorMap));
  std::optional<Material> changed;
  if (surfaces.unlit_if_colored && is_from_file && is_colored) {
    changed.emplace(material).type = MaterialType::unlit;
  } else if (surfaces.dark_lines && is_from_file && !is_colored && are_pale_lines(*mesh.mesh, material)) {
    changed.emplace(material).color = kInk;
  } else if (surfaces.phong_as_pbr && is_phong(material)) {
    changed = as_pbr(material);
  }
  std::optional<PreparedMesh> colorless;
  if (!surfaces.vertex_colors) {
    colorless.emplace(mesh).has_alpha = false;
    colorless->has_opaque = true;
  }
  ShaderMaterial result = make_shader_material(changed ? *changed : material, colorless ? *colorless : mesh,
                                               shading, mode, assets);
  if (colorless) result.features.vertex_colors = false;
  if (scene.output.anisotropy > 1) filter_anisotropically(scene.output.anisotropy, result);
  return result;
}

}  // namespace diorama
