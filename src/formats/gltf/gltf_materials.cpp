#include "formats/gltf/gltf_materials.h"

#include <algorithm>

#include "base/math.h"

namespace diorama {
namespace {

constexpr double kLargestFactor = 1e9;  // keeps products finite as floats

double bounded(double value) { return std::clamp(value, -kLargestFactor, kLargestFactor); }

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
    return glm::dvec2(bounded(value.x), bounded(value.y));
  };
  const glm::dvec2 offset = pair("offset", 0);
  const glm::dvec2 scale = pair("scale", 1);
  const double degrees = bounded(number_or(member(stated, "rotation"), 0)) * 180 / math::kPi;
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

TextureMap GltfMaterials::map(const Reference& reference, int& second_uv_set, const std::string& key) {
  if (reference.texture < 0) return {};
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
  const tinygltf::Value& transform = extension(reference.extensions, "KHR_texture_transform");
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
  const tinygltf::PbrMetallicRoughness& pbr = stated.pbrMetallicRoughness;
  const std::string key = fmt::format("materials.{}", index);
  GltfMaterial result;
  const auto map_of = [&](const auto& info) {
    return map({info.index, info.texCoord, info.extensions}, result.second_uv_set, key);
  };

  Material& material = result.material;
  material.name = stated.name;
  const glm::dvec4 base = glm::clamp(document_.numbers<4>(pbr.baseColorFactor, glm::dvec4(1), key), 0.0, 1.0);
  material.color = base;
  material.opacity = base.a;
  material.maps[kBaseColorMap] = map_of(pbr.baseColorTexture);
  material.alpha_mode = stated.alphaMode == "MASK"    ? AlphaMode::mask
                        : stated.alphaMode == "BLEND" ? AlphaMode::blend
                                                      : AlphaMode::opaque;
  if (material.alpha_mode == AlphaMode::mask) material.alpha_cutoff = bounded(stated.alphaCutoff);
  material.single_sided = !stated.doubleSided;
  material.type = stated.extensions.contains("KHR_materials_unlit") ? MaterialType::unlit : MaterialType::pbr;
  if (material.type == MaterialType::unlit) return result;

  material.metallic = std::clamp(pbr.metallicFactor, 0.0, 1.0);
  material.roughness = std::clamp(pbr.roughnessFactor, 0.0, 1.0);
  material.maps[kMetallicRoughnessMap] = map_of(pbr.metallicRoughnessTexture);
  material.maps[kNormalMap] = map_of(stated.normalTexture);
  material.normal_scale = bounded(stated.normalTexture.scale);
  material.maps[kOcclusionMap] = map_of(stated.occlusionTexture);
  material.occlusion_strength = std::clamp(stated.occlusionTexture.strength, 0.0, 1.0);
  const double strength = number_or(
      member(extension(stated.extensions, "KHR_materials_emissive_strength"), "emissiveStrength"), 1);
  material.emissive =
      glm::clamp(document_.numbers<3>(stated.emissiveFactor, Color(0), key) * strength, 0.0, kLargestFactor);
  material.maps[kEmissiveMap] = map_of(stated.emissiveTexture);
  // Without its map the factor would light up the whole surface.
  if (stated.emissiveTexture.index >= 0 && !material.maps[kEmissiveMap].image) material.emissive = Color(0);
  return result;
}

}  // namespace diorama
