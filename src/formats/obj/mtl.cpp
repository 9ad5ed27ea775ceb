#include "formats/obj/mtl.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

class MaterialMaker {
 public:
  MaterialMaker(const MtlEntry& entry, ModelImages& images, Diagnostics& warnings)
      : entry_(entry), images_(images), warnings_(warnings) {}

  // Names the images that make() needs the pixels of.
  void request_pixels() const {
    for (const MtlSlot slot : {MtlSlot::bump, MtlSlot::alpha, MtlSlot::roughness, MtlSlot::metallic}) {
      images_.request_pixels(image(slot));
    }
    if (image(MtlSlot::alpha)) images_.request_pixels(image(MtlSlot::diffuse));
  }

  // Ka is left out. Exporters write 0, 1 or Kd for it alike, and ambient light reflects off the base colour.
  Material make(Material material) const {
    material.name = entry_.name;
    material.maps[kBaseColorMap] = map(MtlSlot::diffuse);
    material.color = factor(entry_.diffuse, material.maps[kBaseColorMap], material.color);
    const bool lost_texture =
        !entry_.map(MtlSlot::diffuse).file.empty() && !material.maps[kBaseColorMap].image;
    if (lost_texture && material.color == Color(0)) material.color = Material().color;
    material.maps[kEmissiveMap] = map(MtlSlot::emissive);
    material.emissive = factor(entry_.emissive, material.maps[kEmissiveMap], Color(0));
    set_highlights(material);
    set_opacity(material);
    set_normal_map(material);
    set_metallic_roughness(material);
    return material;
  }

 private:
  SharedImage image(MtlSlot slot) const {
    const MtlMap& stated = entry_.map(slot);
    return stated.file.empty() ? nullptr : images_.find(stated.file, stated.where);
  }

  // `pixels` placed by the slot's options.
  TextureMap map(MtlSlot slot, SharedImage pixels) const {
    const MtlMap& stated = entry_.map(slot);
    const Wrap wrap = stated.clamp ? Wrap::clamp : Wrap::repeat;
    return {
        .image = std::move(pixels),
        .wrap_u = wrap,
        .wrap_v = wrap,
        .uv_transform = {stated.scale.x, 0, 0, 0, stated.scale.y, 0, stated.offset.x, stated.offset.y, 1}};
  }

  TextureMap map(MtlSlot slot) const { return map(slot, image(slot)); }

  // Programs in which a map replaces its colour leave that colour black, or out.
  static Color factor(const std::optional<Color>& stated, const TextureMap& texture, const Color& otherwise) {
    const bool unset = stated.value_or(Color(0)) == Color(0);
    return texture.image && unset ? Color(1) : stated.value_or(otherwise);
  }

  void set_highlights(Material& material) const {
    material.maps[kSpecularMap] = map(MtlSlot::specular);
    material.specular = factor(entry_.specular, material.maps[kSpecularMap], Color(0));
    material.shininess = std::max(entry_.shininess.value_or(material.shininess), 1.0);
    // An exponent of 0 stands for a matt surface; taken as it is, it would whiten every lit face.
    if (!entry_.has_highlights || entry_.shininess.value_or(1) <= 0) material.specular = Color(0);
  }

  void set_opacity(Material& material) const {
    material.opacity = std::clamp(entry_.dissolve.value_or(1 - entry_.transparency.value_or(0)), 0.0, 1.0);
    if (entry_.transparency && material.opacity == 0) {
      warn(warnings_, entry_.where,
           fmt::format("Tr 1 would make {} invisible; taking it to mean opaque", in_quotes(entry_.name)));
      material.opacity = 1;
    }
    if (SharedImage masked = images_.with_alpha(material.maps[kBaseColorMap].image, image(MtlSlot::alpha))) {
      material.maps[kBaseColorMap] =
          map(material.maps[kBaseColorMap].image ? MtlSlot::diffuse : MtlSlot::alpha, std::move(masked));
      if (material.opacity == 0) material.opacity = 1;
    }
  }

  void set_normal_map(Material& material) const {
    const MtlSlot slot = image(MtlSlot::normal) ? MtlSlot::normal : MtlSlot::bump;
    material.maps[kNormalMap] =
        slot == MtlSlot::normal ? map(slot) : map(slot, images_.as_normal_map(image(slot)));
    material.normal_scale = entry_.map(slot).bump_multiplier;
  }

  void set_metallic_roughness(Material& material) const {
    const SharedImage roughness = images_.if_readable(image(MtlSlot::roughness));
    const SharedImage metallic = images_.if_readable(image(MtlSlot::metallic));
    if (!entry_.roughness && !entry_.metallic && !roughness && !metallic) return;
    material.type = MaterialType::pbr;
    material.roughness = roughness ? 1 : std::clamp(entry_.roughness.value_or(material.roughness), 0.0, 1.0);
    material.metallic = metallic ? 1 : std::clamp(entry_.metallic.value_or(0), 0.0, 1.0);
    material.maps[kMetallicRoughnessMap] = map(roughness ? MtlSlot::roughness : MtlSlot::metallic,
                                               images_.metallic_roughness(metallic, roughness));
  }

  const MtlEntry& entry_;
  ModelImages& images_;
  Diagnostics& warnings_;
};

}  // namespace

void request_mtl_pixels(const MtlEntry& entry, ModelImages& images) {
  Diagnostics none;
  MaterialMaker(entry, images, none).request_pixels();
}

Material make_mtl_material(const MtlEntry& entry, const Material& plain, ModelImages& images,
                           Diagnostics& warnings) {
  return MaterialMaker(entry, images, warnings).make(plain);
}

void MtlLibrary::read(const fs::path& file, const Location& named_at) {
  if (!files_.insert(file).second) return;
  const Bytes text = decode_text(context_.files.read(file, named_at));
  for (MtlEntry& entry : parse_mtl({file.string(), view(text)}, context_.warnings)) {
    by_name_.emplace(entry.name, entries_.size());
    by_folded_name_.emplace(fold_name(entry.name), entries_.size());
    entries_.push_back(std::move(entry));
  }
}

std::optional<size_t> MtlLibrary::find(std::string_view name) const {
  if (const auto exact = by_name_.find(name); exact != by_name_.end()) return exact->second;
  const auto folded = by_folded_name_.find(fold_name(trim(name.substr(0, name.find(" #")))));
  return folded == by_folded_name_.end() ? std::nullopt : std::optional(folded->second);
}

std::vector<Material> MtlLibrary::make_materials(std::span<const std::optional<size_t>> listed,
                                                 const Material& plain) {
  ModelImages images(context_);
  for (const std::optional<size_t>& entry : listed) {
    if (entry) request_mtl_pixels(entries_[*entry], images);
  }
  images.decode_requested();

  std::vector<Material> materials;
  for (const std::optional<size_t>& entry : listed)
    materials.push_back(entry ? make_mtl_material(entries_[*entry], plain, images, context_.warnings)
                              : plain);
  // Some exporters write `d` for transparency.
  if (std::ranges::all_of(materials, [](const Material& material) { return material.opacity == 0; })) {
    warn(context_.warnings, entries_[listed[0].value_or(0)].where,
         "d 0 would make the whole model invisible; taking it to mean opaque");
    for (Material& material : materials) material.opacity = 1;
  }
  return materials;
}

}  // namespace diorama
