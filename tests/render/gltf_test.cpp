#include <array>
#include <cmath>
#include <numbers>
#include <regex>

#include "render/fixture.h"

namespace diorama::test {
namespace {

const std::string kUnlitExtension = R"("extensions": {"KHR_materials_unlit": {}})";

class Gltf : public RenderTest {
 protected:
  // Draws a file that holds a square from -1 to 1 in X and Y, and one more node. The second UV set
  // is the first with u and v swapped.
  Image draw_file(const std::string& material_keys, const std::string& node_keys, Parts parts) {
    constexpr std::array<float, 28> kData{-1, -1, 0, 1, -1, 0, -1, 1, 0, 1, 1, 0, 0, 1,
                                          1,  1,  0, 0, 1,  0, 1,  0, 1, 1, 0, 0, 0, 1};
    folder.write("m.bin", {reinterpret_cast<const char*>(kData.data()), sizeof kData});
    folder.write("m.gltf", with(R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0}, {$}], "materials": [{$}],
        "meshes": [{"primitives": [{"mode": 5, "material": 0,
                                    "attributes": {"POSITION": 0, "TEXCOORD_0": 1, "TEXCOORD_1": 2}}]}],
        "buffers": [{"uri": "m.bin", "byteLength": 112}], "bufferViews": [{"buffer": 0, "byteLength": 112}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
          {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC2", "byteOffset": 48},
          {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC2", "byteOffset": 80}],
        "images": [{"uri": "t.png"}], "textures": [{"source": 0, "sampler": 0}],
        "samplers": [{"magFilter": 9728, "minFilter": 9728}],
        "cameras": [
          {"name": "wide", "type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}},
          {"type": "orthographic", "orthographic": {"xmag": 3, "ymag": 2, "znear": 0.1, "zfar": 9}},
          {"type": "perspective", "perspective": {"yfov": 0.5, "aspectRatio": 3, "znear": 0.1}},
          {"type": "orthographic", "orthographic": {"xmag": 3, "ymag": 1, "znear": 0.1, "zfar": 9}},
          {"type": "perspective", "perspective": {"yfov": 1, "aspectRatio": 0.5, "znear": 0.1}}],
        "extensions": {"KHR_lights_punctual": {"lights": [
          {"type": "directional", "intensity": 2, "color": [1, 0.5, 0.2]},
          {"type": "point", "intensity": 8, "range": 3},
          {"type": "spot", "intensity": 8, "spot": {"innerConeAngle": 0.1, "outerConeAngle": 0.4}}]}}})",
                                node_keys, material_keys));
    parts.insert(parts.begin(), R"("meshes": [{"file": "m.gltf"}])");
    return draw(parts);
  }

  Gltf() {
    Image quarters(2, 2);
    quarters.pixels = {{255, 0, 0, 255}, {0, 255, 0, 153}, {0, 0, 255, 102}, {255, 255, 255, 0}};
    write_png("t.png", quarters);
  }
};

MaybeHit hit_square(const Ray& ray) { return hit_quad(ray, kOrigin, kX, -kY); }  // v runs down, as in glTF

Paint quarter_at(const Vec2& uv) {
  const std::array<Paint, 4> quarters{{{kX, 1}, {kY, 0.6}, {kZ, 0.4}, {Vec3(1), 0}}};
  const glm::ivec2 cell(glm::fract(uv) * 2.0);
  return quarters[2 * cell.y + cell.x];
}

TEST_F(Gltf, ACameraFromTheFileFollowsItsNodeAndTheMeshsTransform) {
  const Vec3 eye(1, 0.5, 4);
  const double angle = glm::degrees(2 * std::asin(0.1));
  const Vec3 target = eye + turned(-kZ, kY, angle);
  const std::vector<std::tuple<int, std::string, View>> cases{
      {0, "0", perspective(eye, target, glm::degrees(1.0))},
      {0, R"("wide")", perspective(eye, target, glm::degrees(1.0))},
      {1, "1", orthographic(eye, target, 4)}};
  for (const auto& [index, choice, view] : cases) {
    const std::string node =
        with(R"("camera": $, "translation": $, "rotation": [0, 0.1, 0, $])", index, eye, std::sqrt(0.99));
    for (const char* placing : {"", R"(, "position": [5, 6, 7], "rotation": [10, 70, 30], "scale": 3)"}) {
      const Image image = draw_file(
          kUnlitExtension, node,
          {with(R"("camera": {"from_file": $}, "meshes": [{"file": "m.gltf" $}])", choice, placing)});
      EXPECT_TRUE(shows(image, view, [](const Ray& ray) { return hit_square(ray) ? Vec3(1) : kBackground; }))
          << choice << placing;
    }
  }
}

TEST_F(Gltf, MaterialExtensionsMeanWhatTheSceneKeysDo) {
  const std::string base = R"("pbrMetallicRoughness": {"metallicFactor": 0.2, "roughnessFactor": 0.4})";
  const std::vector<std::pair<const char*, const char*>> cases{
      {R"("KHR_materials_ior": {"ior": 2}, "KHR_materials_specular": {"specularFactor": 0.9, "specularTexture": @,
          "specularColorFactor": [3, 2, 1], "specularColorTexture": @})",
       R"("ior": 2, "specular_weight": 0.9, "specular_weight_map": @, "specular_tint": [3, 2, 1], "specular_tint_map": @)"},
      {R"("KHR_materials_transmission": {"transmissionFactor": 0.9, "transmissionTexture": @},
          "KHR_materials_dispersion": {"dispersion": 9}, "KHR_materials_volume": {"thicknessFactor": 2,
          "thicknessTexture": @, "attenuationColor": [1, 0.5, 0.2], "attenuationDistance": 3})",
       R"("transmission": 0.9, "transmission_map": @, "dispersion": 9, "thickness": 2, "thickness_map": @,
          "attenuation_color": [1, 0.5, 0.2], "attenuation_distance": 3)"},
      {R"("KHR_materials_diffuse_transmission": {"diffuseTransmissionFactor": 0.9, "diffuseTransmissionTexture": @,
          "diffuseTransmissionColorFactor": [1, 0.5, 0.2], "diffuseTransmissionColorTexture": @})",
       R"("diffuse_transmission": 0.9, "diffuse_transmission_map": @, "diffuse_transmission_color": [1, 0.5, 0.2],
          "diffuse_transmission_color_map": @)"},
      {R"("KHR_materials_iridescence": {"iridescenceFactor": 0.9, "iridescenceTexture": @, "iridescenceIor": 1.8,
          "iridescenceThicknessMinimum": 200, "iridescenceThicknessMaximum": 600, "iridescenceThicknessTexture": @})",
       R"("iridescence": 0.9, "iridescence_map": @, "iridescence_ior": 1.8, "iridescence_thickness_min": 200,
          "iridescence_thickness": 600, "iridescence_thickness_map": @)"},
      {R"("KHR_materials_anisotropy": {"anisotropyStrength": 0.9, "anisotropyRotation": 0.5235987756,
          "anisotropyTexture": @})",
       R"("anisotropy": 0.9, "anisotropy_rotation": 30, "anisotropy_map": @)"},
      {R"("KHR_materials_sheen": {"sheenColorFactor": [1, 0.5, 0.2], "sheenColorTexture": @,
          "sheenRoughnessFactor": 0.9, "sheenRoughnessTexture": @})",
       R"("sheen_color": [1, 0.5, 0.2], "sheen_color_map": @, "sheen_roughness": 0.9, "sheen_roughness_map": @)"},
      {R"("KHR_materials_clearcoat": {"clearcoatFactor": 0.9, "clearcoatTexture": @, "clearcoatRoughnessFactor": 0.5,
          "clearcoatRoughnessTexture": @, "clearcoatNormalTexture": {"index": 0, "scale": 0.3}})",
       R"("clearcoat": 0.9, "clearcoat_map": @, "clearcoat_roughness": 0.5, "clearcoat_roughness_map": @,
          "clearcoat_normal_map": @, "clearcoat_normal_scale": 0.3)"},
      {R"("KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [1, 0.5, 0.2, 1], "specularFactor": [0.3, 0.5, 0.7],
          "glossinessFactor": 0.75, "specularGlossinessTexture": @})",
       R"("color": [1, 0.5, 0.2], "metallic": 0, "roughness": 0.25, "ior": 0, "specular_tint": [0.3, 0.5, 0.7],
          "specular_tint_map": @, "glossiness_map": @)"},
  };
  Image quarters(2, 2);
  quarters.pixels = {{250, 90, 200, 255}, {120, 240, 250, 150}, {200, 140, 180, 100}, {60, 40, 220, 200}};
  write_png("t.png", quarters);
  const auto filled = [](const char* text, const char* map) {
    return std::regex_replace(text, std::regex("@"), map);
  };
  const std::string setting = camera(perspective({1, 1, 3}, kOrigin)) + R"(, "output": {"background": 0.4},
      "lights": [{"type": "point", "position": [-0.4, -0.4, 1.5]}, {"type": "point", "position": [0, 0, -1]}])";
  const Image plain = draw_file(base, "", {setting});
  for (const auto& [extensions, keys] : cases) {
    const Image image = draw_file(
        with(R"($, "extensions": {$})", base, filled(extensions, R"({"index": 0})")), "", {setting});
    EXPECT_TRUE(warnings.empty()) << extensions;
    const Image wanted =
        draw_file(base, "",
                  {setting, material(R"("type": "pbr", "color": 1, "metallic": 0.2, "roughness": 0.4)"),
                   material(filled(keys, R"({"file": "t.png", "filter": "nearest"})")),
                   R"("meshes": [{"file": "m.gltf", "material": "m"}])"});
    EXPECT_TRUE(image == wanted) << extensions;
    EXPECT_FALSE(image == plain) << extensions;
  }
}

TEST_F(Gltf, AVolumeKeepsItsTintWhenTheSceneScalesTheModel) {
  const std::string glass = R"("pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": {
      "KHR_materials_specular": {"specularFactor": 0}, "KHR_materials_transmission": {"transmissionFactor": 1},
      "KHR_materials_volume": {"thicknessFactor": 2, "attenuationColor": [1, 0.5, 0.2], "attenuationDistance": 1}})";
  for (const char* size : {R"("scale": 1)", R"("scale": 7)", R"("fit": 0.5)"}) {
    const Image image = draw_file(glass, "",
                                  {camera(wall_view()), R"("output": {"background": 1})",
                                   with(R"("meshes": [{"file": "m.gltf", $}])", size)});
    const Rgba8 pixel = image.at(kWidth / 2, kHeight / 2);
    EXPECT_LT(glm::distance(from_srgb(pixel.r, pixel.g, pixel.b), Vec3(1, 0.25, 0.04)), 0.01) << size;
  }
}

TEST_F(Gltf, AllThatTheFilesCameraSeesIsInThePictureUnlessTheSceneHasALens) {
  const Vec3 eye = 4.0 * kZ;
  const std::vector<std::tuple<int, std::string, View>> cases{
      {2, "", perspective(eye, kOrigin, 2 * glm::degrees(std::atan(2 * std::tan(0.25))))},
      {2, R"(, "fov": 40)", perspective(eye, kOrigin, 40)},
      {3, "", orthographic(eye, kOrigin, 4)},
      {3, R"(, "height": 3)", orthographic(eye, kOrigin, 3)},
      {4, "", perspective(eye, kOrigin, glm::degrees(1.0))}};
  for (const auto& [index, lens, view] : cases) {
    const Image image = draw_file(kUnlitExtension, with(R"("camera": $, "translation": $)", index, eye),
                                  {with(R"("camera": {"from_file": $ $})", index, lens)});
    EXPECT_TRUE(shows(image, view, [](const Ray& ray) { return hit_square(ray) ? Vec3(1) : kBackground; }))
        << index << lens;
  }
}

TEST_F(Gltf, AWarningNamesNoClippingPlaneThatTheSceneNeverSet) {
  for (const auto& [distance, words] : {std::pair(0.05, "nearer than the file's camera sees"),
                                        std::pair(20.0, "farther than the file's camera sees")}) {
    draw_file(kUnlitExtension, with(R"("camera": 1, "translation": $)", distance * kZ),
              {R"("camera": {"from_file": 1})"});
    ASSERT_EQ(warnings.size(), 1);
    EXPECT_TRUE(warnings[0].message.ends_with(words)) << warnings[0].message;
  }
}

TEST_F(Gltf, TheFilesLightsReplaceTheStudio) {
  const double unit = 1 / std::numbers::pi;  // a lux
  const Vec3 place(0.3, 0, 2);
  const std::array<Lamp, 3> lamps{{{.direction = -kZ, .color = {1, 0.5, 0.2}, .intensity = 2 * unit},
                                   {.position = place, .intensity = 8 * unit, .range = 3, .window_power = 1},
                                   {.position = place,
                                    .direction = -kZ,
                                    .intensity = 8 * unit,
                                    .inner_angle = glm::degrees(0.1),
                                    .outer_angle = glm::degrees(0.4),
                                    .edge = "quadratic"}}};
  for (int index = 0; index < 3; ++index) {
    const Image image = draw_file(
        R"("pbrMetallicRoughness": {"metallicFactor": 0})",
        with(R"("translation": $, "extensions": {"KHR_lights_punctual": {"light": $}})", place, index),
        {camera(wall_view()), R"("lights": null)"});
    EXPECT_TRUE(shows(image, wall_view(), [&](const Ray& ray) {
      const MaybeHit hit = hit_square(ray);
      return hit ? shade_pbr(Pbr{.base = Vec3(1), .roughness = 1}, ray, *hit, lamps[index]) : kBackground;
    })) << index;
  }
}

TEST_F(Gltf, TexturesFollowTheirUvSetAndTransform) {
  const std::vector<std::pair<std::string, std::function<Vec2(const Vec2&)>>> cases{
      {R"("texCoord": 0)", [](const Vec2& uv) { return uv; }},
      {R"("texCoord": 1)", [](const Vec2& uv) { return Vec2(uv.y, uv.x); }},
      {R"("extensions": {"KHR_texture_transform": {"offset": [0.2, 0.1], "rotation": 0.4, "scale": [2, 0.7]}})",
       [](const Vec2& uv) {
         return Vec2(turned({uv * Vec2(2, 0.7), 0}, -kZ, glm::degrees(0.4))) + Vec2(0.2, 0.1);
       }}};
  for (const auto& item : cases) {
    const Image image = draw_file(with(R"($, "pbrMetallicRoughness": {"baseColorTexture": {"index": 0, $}})",
                                       kUnlitExtension, item.first),
                                  "", {camera(wall_view())});
    EXPECT_TRUE(shows(image, wall_view(), [&](const Ray& ray) {
      const MaybeHit hit = hit_square(ray);
      return hit ? quarter_at(item.second(hit->uv)).color : kBackground;
    })) << item.first;
  }
}

TEST_F(Gltf, AlphaModesIgnoreCutOrBlend) {
  const std::vector<std::pair<std::string, std::function<double(double)>>> cases{
      {R"("OPAQUE")", [](double) { return 1; }},
      {R"("MASK")", [](double alpha) { return alpha >= 0.5; }},
      {R"("MASK", "alphaCutoff": 0.3)", [](double alpha) { return alpha >= 0.3; }},
      {R"("BLEND")", [](double alpha) { return alpha; }}};
  for (const auto& item : cases) {
    const Image image =
        draw_file(with(R"($, "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "alphaMode": $)",
                       kUnlitExtension, item.first),
                  "", {camera(wall_view())});
    EXPECT_TRUE(shows(image, wall_view(), [&](const Ray& ray) {
      const MaybeHit hit = hit_square(ray);
      if (!hit) return kBackground;
      const Paint texel = quarter_at(hit->uv);
      return glm::mix(kBackground, texel.color, item.second(texel.alpha));
    })) << item.first;
  }
}

TEST_F(Gltf, ABackFaceShowsOnlyIfItsMaterialOrItsMeshSaysSo) {
  const Parts behind{camera(orthographic(-5.0 * kZ, kOrigin, 2)),
                     R"("output": {"background": "transparent"})"};
  Parts unculled = behind;
  unculled.emplace_back(R"("meshes": [{"file": "m.gltf", "cull": "none"}])");
  EXPECT_EQ(covered_area(draw_file(kUnlitExtension, "", behind)), 0);
  EXPECT_EQ(covered_area(draw_file(R"("doubleSided": true)", "", behind)), kHeight * kHeight);
  EXPECT_EQ(covered_area(draw_file(kUnlitExtension, "", unculled)), kHeight * kHeight);
}

}  // namespace
}  // namespace diorama::test
