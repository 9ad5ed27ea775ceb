// A material as scenes and model files state it.
#pragma once

#include <filesystem>
#include <glm/glm.hpp>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/files.h"
#include "image/image.h"
#include "model/map_slots.h"

namespace diorama {

// In the space that lighting is done in: linear, or as written under `color_space: raw`.
using Color = glm::dvec3;

// One image of a UDIM texture: see model/udim.h.
struct ImageTile {
  int number = 0;
  std::filesystem::path file{};
  std::optional<Bytes> encoded{};  // the file, if it is not on disk
};

// Where a texture's pixels come from: the first of these four that is not empty. Decoding waits
// until a frame needs it, and runs in parallel.
struct ImageSource {
  Image pixels{};                  // computed by a reader, such as normals from a height map
  Bytes encoded{};                 // an image file embedded in a model
  std::vector<ImageTile> tiles{};  // beside `pixels`, they say which tiles those are the atlas of
  std::filesystem::path file{};    // found by FileAccess::find

  Location named_at{};
  bool required = true;  // a model's textures are not: a bad one is a warning and a plain material
};

enum class Wrap { repeat, clamp, mirror };
enum class Filter { trilinear, linear, nearest };

struct TextureMap {
  std::shared_ptr<const ImageSource> image{};  // null: no map
  Wrap wrap_u = Wrap::repeat;
  Wrap wrap_v = Wrap::repeat;
  Filter filter = Filter::trilinear;
  bool second_uvs = false;
  glm::dmat3 uv_transform{1};          // of (u, v, 1), after the material's own uv_scale and uv_offset
  std::optional<Filter> mag_filter{};  // in place of `filter` where a texel covers a pixel or more
};

enum class RampSpace { world, screen };

// Evenly spaced colours along one axis, held at both ends.
struct Ramp {
  static constexpr int kMaxColors = 16;

  glm::dvec3 axis{0, 1, 0};  // unit length; on the screen, x runs right and y down, from 0 to 1
  RampSpace space = RampSpace::world;
  std::optional<double> from{}, to{};  // default: the mesh's extent, or the whole screen
  std::vector<Color> colors{};         // 2 to kMaxColors
};

enum class MaterialType { unlit, phong, blinn_phong, mirror, glass, pbr };

// `automatic` is `mask` with an alpha_cutoff, else `blend` if opacity, texture or vertex colours
// have alpha below 1, else `opaque`. `fade` blends by opacity alone: it is what an edit of that key makes
// of `opaque`, whose texture and vertices may have anything for alpha.
enum class AlphaMode { automatic, opaque, mask, blend, fade };

// What glTF's KHR_materials extensions add to pbr, with their defaults.
struct MaterialLayers {
  double specular_weight = 1;
  Color specular_tint{1};

  double transmission = 0;
  double thickness = 0;  // in the mesh's own units; 0 is thin-walled
  Color attenuation_color{1};
  std::optional<double> attenuation_distance{};  // in the units of the file or scene that states it
  double dispersion = 0;                         // 20 over the Abbe number

  double diffuse_transmission = 0;
  Color diffuse_transmission_color{1};

  double iridescence = 0;
  double iridescence_ior = 1.3;
  double iridescence_thickness = 400;  // nanometres
  double iridescence_thickness_min = 100;

  double anisotropy = 0;
  double anisotropy_rotation = 0;  // degrees, from the tangent towards the bitangent

  Color sheen_color{0};
  double sheen_roughness = 0;

  double clearcoat = 0;
  double clearcoat_roughness = 0;
  double clearcoat_normal_scale = 1;
};

struct Material {
  std::string name{};
  MaterialType type = MaterialType::phong;
  Color color{0.8};  // the scene reader makes it 1 for mirror and glass
  double opacity = 1;
  AlphaMode alpha_mode = AlphaMode::automatic;
  std::optional<double> alpha_cutoff{};  // under `mask` the default is 0.5
  Color emissive{0};
  double normal_scale = 1;
  glm::dvec2 uv_scale{1};
  glm::dvec2 uv_offset{0};
  std::optional<Ramp> ramp{};
  bool single_sided = false;  // back faces are culled unless the scene's mesh sets `cull`

  // phong and blinn_phong
  Color ambient{1};
  Color diffuse{1};
  Color specular{0.25};
  double shininess = 32;
  bool tint_specular = false;
  double reflectivity = 0;

  // glass and pbr. As in glTF, 0 stands for infinity, which leaves the reflectance to specular_tint.
  double ior = 1.5;

  // pbr
  double metallic = 0;
  double roughness = 0.5;
  double occlusion_strength = 1;
  MaterialLayers layers{};

  std::map<MapSlot, TextureMap> maps{};  // most materials have few or none

  // A map with no image if the slot is empty, or is not for this type of material.
  const TextureMap& map(MapSlot slot) const;
  bool has_map(MapSlot slot) const { return map(slot).image != nullptr; }

  bool needs_tangents() const;
  // The map whose coordinates made tangents follow. It has no image if the material has no such map.
  const TextureMap& tangent_map() const;
};

}  // namespace diorama
