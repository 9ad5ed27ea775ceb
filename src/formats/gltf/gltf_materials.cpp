#include "formats/gltf/gltf_materials.h"

#include <algorithm>

#include "base/math.h"
#include "formats/gltf/data_uri.h"

namespace diorama {
namespace {

Wrap wrap_of(int mode) {
  return mode == TINYGLTF_TEXTURE_WRAP_CLAMP_TO_EDGE     ? Wrap::clamp
         : mode == TINYGLTF_TEXTURE_WRAP_MIRRORED_REPEAT ? Wrap::mirror
                                                         : Wrap::repeat;
}

// The four modes that use mipmaps are all drawn as the best of them.
Filter filter_of(int mode) {
  return mode == TINYGLTF_TEXTURE_FILTER_NEAREST  ? Filter::nearest
         : mode == TINYGLTF_TEXTURE_FILTER_LINEAR ? Filter::linear
                                                  : Filter::trilinear;
}

// KHR_texture_transform, between a flip into glTF's downward v and one back.
glm::dmat3 uv_transform(const GltfDocument& document, const tinygltf::Value& stated, const std::string& key) {
  const auto pair = [&](const char* name, double otherwise) {
    const glm::dvec2 value =
        document.numbers<2>(number_list(member(stated, name)), glm::dvec2(otherwise), key);
    return glm::dvec2(bounded_factor(value.x), bounded_factor(value.y));
  };
  const glm::dvec2 offset = pair("offset", 0);
  const glm::dvec2 scale = pair("scale", 1);
  const double degrees = bounded_factor(number_or(member(stated, "rotation"), 0)) * 180 / math::kPi;
  const double sin = math::sin_degrees(degrees);
  const double cos = math::cos_degrees(degrees);
  const glm::dmat3 flip(1, 0, 0, 0, -1, 0, 0, 1, 1);
  return flip *
         glm::dmat3(cos * scale.x, -sin * scale.x, 0, sin * scale.y, cos * scale.y, 0, offset.x, offset.y,
                    1) *
         flip;
}

}  // namespace

SharedImage GltfMaterials::image(int index, const std::string& referrer) {
  const GltfImage& stated = document_.item(document_.images, index, "image", referrer);
  const auto [known, is_new] = images_.try_emplace(index);
  if (!is_new) return known->second;
  const Location where = document_.at(fmt::format("images.{}", index));
  std::optional<Bytes> encoded =
      stated.uri.empty() ? to_bytes(document_.item(document_.views, stated.view, "buffer view", where.key))
                         : decode_data_uri(stated.uri, where);
  if (!encoded) return known->second = files_.find(stated.uri, where);
  if (encoded->empty()) {
    warn(warnings_, where, "the image is empty; drawing without it");
    return nullptr;
  }
  return known->second = std::make_shared<ImageSource>(
             ImageSource{.encoded = std::move(*encoded), .named_at = where, .required = false});
}

TextureMap GltfMaterials::map(const TextureReference& reference, int& second_uv_set, const std::string& key) {
  const tinygltf::Texture& texture =
      document_.item(document_.json.textures, reference.texture, "texture", key);
  const std::string texture_key = fmt::format("textures.{}", reference.texture);
  const int source =
      index_or(member(extension(texture.extensions, "EXT_texture_webp"), "source"), texture.source);
  if (source < 0) {
    warn(warnings_, document_.at(texture_key), "it has no image of a supported kind; drawing without it");
    return {};
  }
  TextureMap result{.image = image(source, texture_key)};
  if (texture.sampler >= 0) {
    const tinygltf::Sampler& sampler =
        document_.item(document_.json.samplers, texture.sampler, "sampler", texture_key);
    result.wrap_u = wrap_of(sampler.wrapS);
    result.wrap_v = wrap_of(sampler.wrapT);
    result.filter = filter_of(sampler.minFilter);
    result.mag_filter = filter_of(sampler.magFilter);
  }
  const tinygltf::Value& transform = reference.transform;
  result.uv_transform = uv_transform(document_, transform, key);
  const int uv_set = index_or(member(transform, "texCoord"), reference.uv_set);
  result.second_uvs = uv_set > 0;
  if (uv_set > 0 && second_uv_set == 0) second_uv_set = uv_set;
  if (uv_set > 0 && uv_set != second_uv_set) {
    warn(warnings_, document_.at(key),
         fmt::format("only two UV sets are supported; using TEXCOORD_{} for TEXCOORD_{}", second_uv_set,
                     uv_set));
  }
  return result;
}

GltfMaterial GltfMaterials::convert(int index, const std::string& referrer) {
  const tinygltf::Material unstated;
  const tinygltf::Material& stated =
      index < 0 ? unstated : document_.item(document_.json.materials, index, "material", referrer);
  const std::string key = fmt::format("materials.{}", index);
  GltfMaterial result{material_factors(document_, stated, key)};
  Material& material = result.material;
  for (const MapSlotInfo& info : kMapSlots) {
    if (material.type == MaterialType::unlit && info.slot != kBaseColorMap) continue;
    const TextureReference reference = texture_reference(stated, info.slot);
    if (reference.texture < 0) continue;
    material.maps[info.slot] = map(reference, result.second_uv_set, key);
    // Without its map the factor would light up the whole surface.
    if (info.slot == kEmissiveMap && !material.has_map(kEmissiveMap)) material.emissive = Color(0);
  }
  return result;
}

}  // namespace diorama
