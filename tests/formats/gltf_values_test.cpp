// Values of the wrong type, and extensions that are not supported.
#include <regex>

#include "formats/gltf_fixture.h"

namespace diorama::test {
namespace {

class GltfValues : public Gltf {
 protected:
  GltfValues() { add(pack(uint8_t{2}, uint8_t{1}, uint8_t{0}), kUnsignedByte, "SCALAR", 3); }

  std::string with_material(const std::string& keys, const std::string& more = "") const {
    return json(R"(}, "indices": 1, "mode": 4, "material": 0)",
                fmt::format(R"("scene": 1, "scenes": [{{}}, {{"nodes": [1]}}], "materials": [{{{}}}],
        "nodes": [{{"mesh": 0, "camera": 0, "translation": [0, 0, 3]}}, {{"children": [0]}}],
        "cameras": [{{"type": "perspective", "perspective": {{"yfov": 1, "znear": 1, "zfar": 9}}}}],
        "textures": [{{"source": 0, "sampler": 0}}], "samplers": [{{"wrapS": 33071}}], "images": [{{"bufferView": 1}}]{})",
                            keys, more));
  }
};

TEST_F(GltfValues, EveryIntegerMayBeWrittenWithAFractionOrAnExponent) {
  const std::string text = with_material(R"("emissiveTexture": {"index": 0,
      "extensions": {"KHR_texture_transform": {"texCoord": 1}}})");
  for (const char* form : {"$1$2.0$3", "$1$2e0$3"}) {
    const Model model = load(std::regex_replace(text, std::regex(R"(([ \[])(\d+)([,}\]]))"), form));
    EXPECT_EQ(warnings(), "");
    expect_corners(model, {{0, 1, 3}, {2, 0, 3}, {0, 0, 3}});
    const TextureMap& map = first_material(model).map(kEmissiveMap);
    EXPECT_EQ(std::tuple(view(map.image->encoded).size(), map.wrap_u, map.second_uvs),
              std::tuple(3, Wrap::clamp, true));
    EXPECT_EQ(model.cameras.at(0).transform[3].z, 3);
  }
}

TEST_F(GltfValues, NoValueOfTheWrongTypeIsDroppedInSilence) {
  const std::string text = with_material(R"("alphaMode": "MASK", "alphaCutoff": 0.5, "doubleSided": true,
      "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 1], "baseColorTexture": {"index": 0, "texCoord": 0,
        "extensions": {"KHR_texture_transform": {"rotation": 1, "offset": [0, 0]}}}},
      "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 2}, "KHR_materials_ior": {"ior": 2}})");
  const std::regex value(R"re("(\w+)": (\d[\d.]*|true|"[A-Za-z]\w*"|\[[\d, ]+\]))re");
  int cases = 0;
  for (std::sregex_iterator match(text.begin(), text.end(), value), end; match != end; ++match) {
    for (const char* wrong : {R"("x")", "{}", "[[]]"}) {
      if (match->str(1) == "type" && wrong[0] == '"') continue;
      const std::string changed = std::string(text).replace(match->position(2), match->length(2), wrong);
      const std::string thrown = error("a.glb", glb(changed));
      EXPECT_THAT(thrown + warnings(), HasSubstr(match->str(1))) << wrong;
      ++cases;
    }
  }
  EXPECT_GT(cases, 100);
}

TEST_F(GltfValues, APlainMeaningIsKeptWithAWarning) {
  const Material material = first_material(load(with_material(R"("name": 7, "doubleSided": 1,
      "pbrMetallicRoughness": {"baseColorFactor": [1, "0.5", 0], "metallicFactor": "0.25"})")));
  EXPECT_EQ(
      std::tuple(material.name, material.single_sided, material.color, material.opacity, material.metallic),
      std::tuple("7", false, Color(1, 0.5, 0), 1, 0.25));
  EXPECT_THAT(warnings(),
              HasSubstr("materials.0.doubleSided: expected true or false, found 1; taking it as true"));
  EXPECT_THAT(warnings(), HasSubstr("baseColorFactor: expected 4 numbers, found 3; taking alpha as 1"));
  EXPECT_EQ(diagnostics.size(), 4);
}

TEST_F(GltfValues, MessagesNameTheKeyAndTheValue) {
  const std::string text = with_material("");
  const std::vector<std::pair<std::string, std::string>> cases = {
      {replaced(text, R"("material": 0)", R"("material": 0.5)"),
       "warning: meshes.0.primitives.0.material: expected a whole number from 0 up, found 0.5; ignoring it"},
      {replaced(text, R"("material": 0)", R"("material": 4294967296)"),
       "expected a whole number up to 2147483647"},
      {replaced(text, R"("indices": 1)", R"("indices": -2)"),
       "error: meshes.0.primitives.0.indices: expected a whole"},
      {replaced(text, "33071", "33072"),
       "samplers.0.wrapS: expected one of 10497, 33071, 33648, found 33072"},
      {with_material(R"("alphaMode": "blend")"), R"(expected one of OPAQUE, MASK, BLEND, found "blend")"},
      {with_material(R"("normalTexture": {"scale": 1})"), R"(materials.0.normalTexture: it has no "index")"},
      {with_material(R"("extensions": {"KHR_materials_sheen": {"sheenColorFactor": [1, 1]}})"),
       "warning: materials.0.extensions.KHR_materials_sheen.sheenColorFactor: expected 3 numbers, found 2"}};
  for (const auto& [changed, message] : cases) {
    const std::string thrown = error("a.glb", glb(changed));
    EXPECT_THAT(thrown + warnings(), HasSubstr(message));
  }
}

TEST_F(GltfValues, WhatChangesNoPictureNeedsNoWarning) {
  const Model model = load(with_material(R"("name": null, "normalTexture": {"index": -1}, "extras": [],
      "emissiveFactor": [1, 0, 0], "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 5000000000}})",
                                         R"(, "skins": null, "animations": [{"channels": 3}, 4])"));
  EXPECT_EQ(warnings(), "");
  EXPECT_GE(first_material(model).emissive.r, 1e9);
}

TEST_F(GltfValues, InfinityAndNanFailOnlyTheirOwnProperty) {
  for (const std::string word : {"inf", "-Infinity", "NaN", "-nan(ind)", "1.#INF00", "1e999"}) {
    const std::string text = with_material(fmt::format(R"("name": "\" inf ", "extras": [{0},{0}])", word));
    const Model model = load(replaced(text, R"("zfar": 9)", R"("zfar": )" + word));
    EXPECT_EQ(first_material(model).name, "\" inf ");
    EXPECT_FALSE(model.cameras.at(0).far);
    EXPECT_THAT(warnings(), HasSubstr(word + "\" is not a number that JSON allows; ignoring it and 2 more"));
    EXPECT_THAT(warnings(), HasSubstr("cameras.0.perspective.zfar: expected a number"));
  }
  EXPECT_THAT(error("a.gltf", R"({"a": [inf, nan, ?]})"),
              HasSubstr("a.gltf:1:18: error: the JSON is not valid"));
}

TEST_F(GltfValues, OnlyAnExtensionThatTheGeometryNeedsRefusesAFile) {
  const auto requiring = [&](const std::string& name, const std::string& keys = "") {
    return with_material(keys,
                         fmt::format(R"(, "extensionsUsed": ["{0}"], "extensionsRequired": ["{0}"])", name));
  };
  for (const std::string name :
       {"KHR_xmp_json_ld", "EXT_structural_metadata", "OMI_physics_body", "MSFT_lod"}) {
    load(requiring(name));
    EXPECT_EQ(warnings(), "") << name;
  }
  for (const std::string name :
       {"KHR_texture_basisu", "EXT_lights_ies", "ACME_materials_fur", "ACME_paint"}) {
    EXPECT_EQ(load(requiring(name, R"("extensions": {"ACME_paint": {}})")).parts.size(), 1);
    EXPECT_THAT(warnings(), HasSubstr(name + " is not supported; drawing without it"));
    EXPECT_EQ(diagnostics.size(), 1);
  }
  for (const std::string name : {"KHR_meshopt_compression", "KHR_gaussian_splatting", "ACME_paint"})
    EXPECT_THAT(error("a.glb", glb(requiring(name))), HasSubstr("requires the extension " + name));
}

TEST_F(Gltf, JointsThatMirrorKeepTheFrontOutside) {
  add(pack(glm::u8vec4(0), glm::u8vec4(0), glm::u8vec4(0)), kUnsignedByte, "VEC4", 3);
  add(pack(glm::vec4(1), glm::vec4(1), glm::vec4(1)), kFloat, "VEC4", 3);
  add(pack(glm::vec3(0, 0, 1), glm::vec3(0, 0, 1), glm::vec3(0, 0, 1)), kFloat, "VEC3", 3);
  add(pack(glm::vec4(1, 0, 0, 1), glm::vec4(1, 0, 0, 1), glm::vec4(1, 0, 0, 1)), kFloat, "VEC4", 3);
  for (const int joint : {-1, 1}) {
    for (const int node : {-1, 1}) {  // a skinned mesh's own transform does not count
      const Model model = load(json(R"(, "JOINTS_0": 1, "WEIGHTS_0": 2, "NORMAL": 3, "TANGENT": 4})",
                                    fmt::format(R"("skins": [{{"joints": [1]}}],
          "nodes": [{{"mesh": 0, "skin": 0, "scale": [{}, 1, 1]}}, {{"scale": [{}, 1, 1]}}])",
                                                node, joint)));
      const Points points = corners(model);
      EXPECT_TRUE(near(glm::cross(points[1] - points[0], points[2] - points[0]), {0, 0, 2}));
      EXPECT_EQ(corner(first_mesh(model), 0).normal, glm::vec3(0, 0, 1));
      EXPECT_EQ(first_mesh(model).tangents.at(0), glm::vec4(joint, 0, 0, joint));
    }
  }
}

}  // namespace
}  // namespace diorama::test
