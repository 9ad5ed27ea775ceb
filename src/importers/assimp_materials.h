// From assimp's materials and embedded images to those of scene_data.h. Part of assimp_importer.cpp.
#pragma once

#include <assimp/material.h>
#include <assimp/scene.h>

#include <optional>
#include <utility>

#include "formats/imported/scene_data.h"

namespace diorama::imported {

inline Image convert_image(const aiTexture& texture) {
  if (texture.mHeight == 0) return {0, {reinterpret_cast<const char*>(texture.pcData), texture.mWidth}};
  Image image{texture.mWidth};
  for (size_t i = 0; i < size_t{texture.mWidth} * texture.mHeight; ++i) {
    const aiTexel& texel = texture.pcData[i];
    for (const unsigned char level : {texel.r, texel.g, texel.b, texel.a})
      image.bytes += static_cast<char>(level);
  }
  return image;
}

class MaterialConverter {
 public:
  MaterialConverter(const aiScene& scene, const aiMaterial& stated) : scene_(scene), stated_(stated) {}

  Material convert() {
    Material material{.name = get<aiString>(AI_MATKEY_NAME).value_or(aiString()).C_Str()};
    std::vector<Map>& maps = material.maps;
    maps[diffuse_map] = map({aiTextureType_BASE_COLOR, aiTextureType_DIFFUSE});
    if (material.name == AI_DEFAULT_MATERIAL_NAME && maps[diffuse_map].file.empty()) return {};
    maps[specular_map] = map({aiTextureType_SPECULAR});
    maps[emissive_map] = map({aiTextureType_EMISSION_COLOR, aiTextureType_EMISSIVE});
    maps[alpha_map] = map({aiTextureType_OPACITY});
    maps[bump_map] =
        map({aiTextureType_NORMALS, aiTextureType_NORMAL_CAMERA, aiTextureType_HEIGHT});  // any may be either
    maps[metallic_map] = map({aiTextureType_METALNESS});
    maps[roughness_map] = map({aiTextureType_DIFFUSE_ROUGHNESS});
    // Blender writes roughness where FBX has its exponent.
    if (!maps[metallic_map].file.empty() && maps[roughness_map].file.empty())
      maps[roughness_map] = map({aiTextureType_SHININESS});

    material.diffuse =
        color(AI_MATKEY_BASE_COLOR).value_or(color(AI_MATKEY_COLOR_DIFFUSE).value_or(material.diffuse));
    material.specular = color(AI_MATKEY_COLOR_SPECULAR).value_or(glm::dvec3(0)) *
                        double{get<float>(AI_MATKEY_SHININESS_STRENGTH).value_or(1)};
    material.emissive = color(AI_MATKEY_COLOR_EMISSIVE).value_or(glm::dvec3(0));
    material.shininess = get<float>(AI_MATKEY_SHININESS).value_or(0);
    material.opacity = get<float>(AI_MATKEY_OPACITY).value_or(1);
    material.roughness = get<float>(AI_MATKEY_ROUGHNESS_FACTOR).value_or(0.5F);
    material.metallic = get<float>(AI_MATKEY_METALLIC_FACTOR).value_or(0);
    material.shading = shading(material);
    // COLLADA's constant shading has its colour as emission.
    if (material.shading == Material::unlit && maps[diffuse_map].file.empty() &&
        (material.emissive != glm::dvec3(0) || !maps[emissive_map].file.empty())) {
      material.diffuse = std::exchange(material.emissive, glm::dvec3(0));
      std::swap(maps[diffuse_map], maps[emissive_map]);
    }
    return material;
  }

  // These are known after convert().
  unsigned second_uv_set() const { return second_uv_set_; }
  bool has_turned_map() const { return has_turned_map_; }

 private:
  template <class T>
  std::optional<T> get(const char* key, unsigned type, unsigned index) const {
    T value{};
    return stated_.Get(key, type, index, value) == aiReturn_SUCCESS ? std::optional(value) : std::nullopt;
  }

  std::optional<glm::dvec3> color(const char* key, unsigned type, unsigned index) const {
    const std::optional<aiColor3D> value = get<aiColor3D>(key, type, index);
    return value ? std::optional(glm::dvec3(value->r, value->g, value->b)) : std::nullopt;
  }

  // assimp gives every FBX material a roughness, so that alone does not make one pbr.
  Material::Shading shading(const Material& material) const {
    if (get<float>(AI_MATKEY_METALLIC_FACTOR) || !material.maps[metallic_map].file.empty() ||
        !material.maps[roughness_map].file.empty())
      return Material::pbr;
    const int mode = get<int>(AI_MATKEY_SHADING_MODEL).value_or(aiShadingMode_Phong);
    if (mode == aiShadingMode_NoShading) return Material::unlit;
    return mode == aiShadingMode_Gouraud || mode == aiShadingMode_Flat ? Material::matt : Material::phong;
  }

  // The first that is there.
  Map map(std::initializer_list<aiTextureType> types) {
    for (const aiTextureType type : types) {
      const std::optional<aiString> path = get<aiString>(AI_MATKEY_TEXTURE(type, 0));
      if (!path || path->length == 0) continue;
      const auto wrapping = [](std::optional<int> stated) {
        const int mode = stated.value_or(aiTextureMapMode_Wrap);
        if (mode == aiTextureMapMode_Mirror) return Map::mirror;
        return mode == aiTextureMapMode_Clamp || mode == aiTextureMapMode_Decal ? Map::clamp : Map::repeat;
      };
      const aiUVTransform transform =
          get<aiUVTransform>(AI_MATKEY_UVTRANSFORM(type, 0)).value_or(aiUVTransform());
      const int uv_set = get<int>(AI_MATKEY_UVWSRC(type, 0)).value_or(0);
      if (uv_set > 0 && second_uv_set_ == 0) second_uv_set_ = uv_set;
      has_turned_map_ |= transform.mRotation != 0;
      return {path->C_Str(),
              scene_.GetEmbeddedTextureAndIndex(path->C_Str()).second,
              {transform.mTranslation.x, transform.mTranslation.y},
              {transform.mScaling.x, transform.mScaling.y},
              wrapping(get<int>(AI_MATKEY_MAPPINGMODE_U(type, 0))),
              wrapping(get<int>(AI_MATKEY_MAPPINGMODE_V(type, 0))),
              uv_set > 0};
    }
    return {};
  }

  const aiScene& scene_;
  const aiMaterial& stated_;
  unsigned second_uv_set_ = 0;
  bool has_turned_map_ = false;
};

}  // namespace diorama::imported
