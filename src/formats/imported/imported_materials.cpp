#include "formats/imported/imported_materials.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "base/limits.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"
#include "formats/obj/mtl.h"

namespace diorama {
namespace {

static_assert(imported::slot_count == std::tuple_size_v<decltype(MtlEntry::maps)> &&
              imported::metallic_map == static_cast<int>(MtlSlot::metallic));

template <class Value>
Value finite_or(const Value& value, const Value& otherwise) {
  constexpr double kLargest = 1e6;
  return is_finite(glm::dvec3(value)) ? glm::clamp(value, Value(0), Value(kLargest)) : otherwise;
}

SharedImage embedded_image(imported::Image& image, const Location& where) {
  ImageSource source{.named_at = where, .required = false};
  const size_t height = image.width == 0 ? 0 : image.bytes.size() / sizeof(Rgba8) / image.width;
  if (image.width == 0) {
    source.encoded = to_bytes(image.bytes);
  } else if (height > 0 && std::max<size_t>(image.width, height) <= limits::kImageSide) {
    source.pixels = Image(static_cast<int>(image.width), static_cast<int>(height));
    std::memcpy(source.pixels.pixels.data(), image.bytes.data(), source.pixels.pixels.size() * sizeof(Rgba8));
  }
  image = {};
  return source.encoded.empty() && source.pixels.width == 0
             ? nullptr
             : std::make_shared<ImageSource>(std::move(source));
}

class ImportedMaterials {
 public:
  ImportedMaterials(imported::Scene& scene, const Location& where, LoadContext& context)
      : scene_(scene), where_(where), context_(context), images_(context) {}

  std::vector<Material> convert() {
    std::vector<bool> is_used(scene_.materials.size());
    std::vector<bool> has_colors(is_used.size());
    for (const imported::Mesh& mesh : scene_.meshes) {
      is_used[mesh.material] = true;
      if (!mesh.colors.empty()) has_colors[mesh.material] = true;
    }
    for (const imported::Material& stated : scene_.materials) range_.add(finite_or(stated.diffuse, Color(0)));
    std::map<size_t, MtlEntry> entries;
    for (size_t i = 0; i < is_used.size(); ++i) {
      if (is_used[i] && scene_.materials[i].shading != imported::Material::plain)
        request_mtl_pixels(entries[i] = as_entry(scene_.materials[i]), images_);
    }
    images_.decode_requested();

    std::vector<Material> materials;
    bool shows_any = false;
    for (size_t i = 0; i < is_used.size(); ++i) {
      materials.push_back(entries.contains(i) ? make(entries[i], scene_.materials[i])
                                              : plain_material(has_colors[i]));
      materials[i].name = scene_.materials[i].name;
      shows_any |= is_used[i] && materials[i].opacity > 0;
    }
    // Exporters disagree on which end of "transparency" is clear.
    if (!shows_any && !entries.empty()) {
      warn(context_.warnings, where_,
           "its materials would make the whole model invisible; taking them to be opaque");
      for (Material& material : materials) material.opacity = 1;
    }
    return materials;
  }

 private:
  MtlMap as_map(const imported::Map& stated) {
    MtlMap map{stated.file, where_};
    if (is_finite(stated.offset) && is_finite(stated.scale))
      std::tie(map.offset, map.scale) = std::pair(stated.offset, stated.scale);
    if (stated.embedded < 0 || stated.embedded >= std::ssize(scene_.images)) return map;
    map.file = fmt::format("*{}", stated.embedded);
    if (!embedded_.insert(stated.embedded).second) return map;
    const Location place{.file = where_.file, .key = stated.file.substr(stated.file.find_last_of("/\\") + 1)};
    const SharedImage image = embedded_image(scene_.images[stated.embedded], place);
    if (!image)
      warn(context_.warnings, place, "the embedded image is empty or too large; drawing without it");
    images_.add(map.file, where_, image);
    return map;
  }

  MtlEntry as_entry(const imported::Material& stated) {
    MtlEntry entry{.name = stated.name,
                   .where = where_,
                   .diffuse = range_.normalized(finite_or(stated.diffuse, Material().color)),
                   .specular = range_.normalized(finite_or(stated.specular, Color(0))),
                   .emissive = finite_or(stated.emissive, Color(0)),
                   .shininess = finite_or(stated.shininess, 0.0),
                   .dissolve = finite_or(stated.opacity, 1.0),
                   .has_highlights = stated.shading == imported::Material::phong};
    if (stated.shading == imported::Material::pbr) {
      entry.roughness = finite_or(stated.roughness, Material().roughness);
      entry.metallic = finite_or(stated.metallic, 0.0);
    }
    for (size_t slot = 0; slot < entry.maps.size(); ++slot) entry.maps[slot] = as_map(stated.maps[slot]);
    return entry;
  }

  // Adds what MTL cannot say.
  Material make(const MtlEntry& entry, const imported::Material& stated) {
    using namespace imported;
    diorama::Material material = make_mtl_material(entry, plain_material(false), images_, context_.warnings);
    const auto sample_as = [&](MapSlot slot, Slot first, Slot second) {
      const Map& map = stated.maps[stated.maps[first].file.empty() ? second : first];
      const auto wrap = [](Map::Wrapping mode) {
        return mode == Map::clamp ? Wrap::clamp : mode == Map::mirror ? Wrap::mirror : Wrap::repeat;
      };
      material.maps[slot].wrap_u = wrap(map.wrap_u);
      material.maps[slot].wrap_v = wrap(map.wrap_v);
      material.maps[slot].second_uvs = map.second_uvs != 0;
    };
    sample_as(kBaseColorMap, diffuse_map, alpha_map);
    sample_as(kSpecularMap, specular_map, specular_map);
    sample_as(kEmissiveMap, emissive_map, emissive_map);
    sample_as(kNormalMap, normal_map, bump_map);
    sample_as(kMetallicRoughnessMap, roughness_map, metallic_map);
    // In these formats a texture takes its colour's place.
    const MtlMap& texture = entry.map(MtlSlot::diffuse);
    if (!texture.file.empty() && images_.find(texture.file, where_)) material.color = Color(1);
    if (!entry.map(MtlSlot::emissive).file.empty() && !material.has_map(kEmissiveMap))
      material.emissive = Color(0);
    if (stated.shading == imported::Material::unlit) material.type = MaterialType::unlit;
    return material;
  }

  imported::Scene& scene_;
  const Location& where_;
  LoadContext& context_;
  ModelImages images_;
  MaterialColorRange range_;
  std::set<int> embedded_;  // those that `images_` has
};

}  // namespace

std::vector<Material> convert_imported_materials(imported::Scene& scene, const Location& where,
                                                 LoadContext& context) {
  return ImportedMaterials(scene, where, context).convert();
}

}  // namespace diorama
