#include <draco/compression/encode.h>
#include <fmt/core.h>
#include <meshoptimizer.h>

#include "base/math.h"
#include "formats/gltf_fixture.h"

namespace diorama::test {
namespace {

TEST_F(Gltf, BuffersComeFromChunksFilesAndDataUris) {
  const auto with_uri = [&](const std::string& uri) {
    return replaced(json(), "36}], \"bufferViews", "36, \"uri\": \"" + uri + "\"}], \"bufferViews");
  };
  dir.write("my data+.bin", buffer + "padding");
  for (const std::string& bytes :
       {glb(json()), "\xEF\xBB\xBF" + with_uri("my%20data+.bin"),
        with_uri("data:any/type;base64,AAAAAAAAAAAAAAAAAAAAQAAAAAAAAAAAAAAAAAAAgD8AAAAA")}) {
    const Model model = read("a.txt", bytes);
    EXPECT_EQ(corners(model), kTriangle);
    EXPECT_EQ(corner(first_mesh(model), 0).normal, glm::vec3(0, 0, 1));
    EXPECT_EQ(warnings(), "");
  }
  EXPECT_THAT(error("a.gltf", with_uri("gone.bin")),
              HasSubstr("buffers.0: the file \"gone.bin\" was not found"));
  EXPECT_THAT(error("a.gltf", with_uri("../a.bin")), HasSubstr("outside the --root folder"));
  read_every_truncation("a.gltf", with_uri("my data+.bin"), true);
  read_every_truncation("a.glb", glb(json()), true);
}

TEST_F(Gltf, NodesNestAndInstancesShareAMesh) {
  add(pack(glm::vec3(0), glm::vec3(0, 0, 7)), kFloat, "VEC3", 2);
  const Model model = load(json("}", R"("scene": 1, "scenes": [{"nodes": [3]}, {"nodes": [0, 2]}], "nodes": [
      {"children": [1], "translation": [10, 0, 0], "rotation": [0, 0, 0.70710678, 0.70710678], "scale": [-1, 3, 1]},
      {"mesh": 0, "matrix": [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,5,1]},
      {"mesh": 0, "scale": [1, 1, 2], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 1}}}},
      {"mesh": 0}])"));
  expect_corners(model, {{10, 0, 5},
                         {10, -2, 5},
                         {7, 0, 5},
                         {0, 0, 0},
                         {2, 0, 0},
                         {0, 1, 0},
                         {0, 0, 14},
                         {2, 0, 14},
                         {0, 1, 14}});
  EXPECT_EQ(model.parts.at(0).mesh, model.parts.at(2).mesh);
}

TEST_F(Gltf, EveryPrimitiveMode) {
  accessors.clear();
  add(pack(glm::vec3(9), glm::vec3(0), glm::vec3(1), glm::vec3(2), glm::vec3(3)), kFloat, "VEC3", 5);
  add("\1\2\3\4", kUnsignedByte, "SCALAR", 4);
  const std::array<std::string, 7> expected = {"0123", "0123",   "01122330", "011223",
                                               "012",  "012132", "012023"};
  for (size_t mode = 0; mode < expected.size(); ++mode) {
    const Model model = load(json(fmt::format(R"(}}, "indices": 1, "mode": {})", mode)));
    std::string order;
    for (const glm::dvec3& point : corners(model)) order += fmt::format("{}", point.x);
    EXPECT_EQ(order, expected[mode]);
    EXPECT_EQ(corners_of(first_mesh(model).primitive), mode == 0 ? 1 : mode < 4 ? 2 : 3);
  }
}

TEST_F(Gltf, InterleavedQuantizedAttributes) {
  const std::string vertex = pack(glm::i8vec4(0, -128, 0, 0), glm::u16vec2(65535, 13107),
                                  glm::u8vec4(255, 51, 0, 9), glm::vec4(2, 0, 0, -1), glm::vec2(0.5, 0));
  const int view = add_view(vertex + vertex + vertex, R"(, "byteStride": 36)");
  for (const auto& [offset, component, type] : {std::tuple(0, kByte, "VEC3"),
                                                {4, kUnsignedShort, "VEC2"},
                                                {8, kUnsignedByte, "VEC3"},
                                                {12, kFloat, "VEC4"},
                                                {28, kFloat, "VEC2"}}) {
    add_accessor(component, type, 3,
                 fmt::format(R"(, "bufferView": {}, "byteOffset": {}, "normalized": true)", view, offset));
  }
  const Mesh mesh = first_mesh(load(
      json(R"(, "NORMAL": 1, "TEXCOORD_0": 2, "COLOR_0": 3, "TANGENT": 4, "TEXCOORD_1": 5}, "material": 0)",
           R"("nodes": [{"mesh": 0}], "materials": [{"occlusionTexture": {"index": 0, "texCoord": 1}}],
         "textures": [{"source": 0}], "images": [{"bufferView": 0}])")));
  EXPECT_EQ(corner(mesh, 2).normal, glm::vec3(0, -1, 0));
  EXPECT_TRUE(near(corner(mesh, 2).uv, {1, 0.8}));
  EXPECT_TRUE(near(mesh.colors.at(2), {1, 0.2, 0, 1}));
  EXPECT_EQ(mesh.tangents.at(2), glm::vec4(1, 0, 0, -1));
  EXPECT_EQ(mesh.second_uvs.at(2), glm::vec2(0.5, 1));
}

TEST_F(Gltf, SparseMorphTargetsTakeTheirDefaultWeights) {
  add_view("\2");
  add_view(pack(glm::vec3(0, 4, 0)));
  add_accessor(kFloat, "VEC3", 3,
               R"(, "sparse": {"count": 1, "indices": {"bufferView": 1, "componentType": 5121},
                                                 "values": {"bufferView": 2}})");
  const std::string text =
      json(R"(}, "targets": [{"POSITION": 1}])", R"("nodes": [{"mesh": 0}, {"mesh": 0, "weights": [1]}])");
  expect_corners(load(replaced(text, R"("primitives")", R"("weights": [0.5], "primitives")")),
                 {{0, 0, 0}, {2, 0, 0}, {0, 3, 0}, {0, 0, 0}, {2, 0, 0}, {0, 5, 0}});
}

TEST_F(Gltf, ASkinIsPosedByItsJointsAlone) {
  add(pack(glm::u8vec4(0), glm::u8vec4(0, 1, 0, 0), glm::u8vec4(1, 0, 0, 0)), kUnsignedByte, "VEC4", 3);
  add(pack(glm::vec4(1, 0, 0, 0), glm::vec4(0.5, 0.5, 0, 0), glm::vec4(1, 0, 0, 0)), kFloat, "VEC4", 3);
  add(pack(glm::mat4(1), glm::mat4(translation({0, 0, -1}))), kFloat, "MAT4", 2);
  const std::string text =
      json(R"(, "JOINTS_0": 1, "WEIGHTS_0": 2})", R"("nodes": [{"mesh": 0, "skin": 0, "scale": [9, 9, 9]},
      {"translation": [1, 0, 0], "children": [2]}, {"translation": [0, 0, 5]}], "skins": [{"joints": [1, 2], "inverseBindMatrices": 3}])");
  expect_corners(load(text), {{1, 0, 0}, {3, 0, 2}, {1, 1, 4}});
  EXPECT_THAT(error("a.glb", glb(replaced(text, "[1, 2]", "[1]"))), HasSubstr("there is no joint 1"));
}

TEST_F(Gltf, MaterialsAndTextures) {
  const Material unstated = first_material(load(json()));
  EXPECT_EQ(
      std::tuple(unstated.type, unstated.color, unstated.metallic, unstated.roughness, unstated.single_sided),
      std::tuple(MaterialType::pbr, Color(1), 1, 1, true));
  const std::string text = json(R"(}, "material": 0)", R"("nodes": [{"mesh": 0}], "materials": [{
      "pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0, 0.25], "roughnessFactor": 0.125, "baseColorTexture": {"index": 0,
        "extensions": {"KHR_texture_transform": {"offset": [0.5, 0.25], "rotation": 1.5707963268, "scale": [2, 4]}}}},
      "normalTexture": {"index": 1, "scale": 2}, "emissiveFactor": [1, 0, 0], "alphaMode": "MASK", "doubleSided": true,
      "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 8}}}],
      "textures": [{"sampler": 0, "source": 1, "extensions": {"EXT_texture_webp": {"source": 0}}}, {"source": 1}],
      "samplers": [{"wrapS": 33071, "wrapT": 33648, "magFilter": 9728}],
      "images": [{"uri": "data:image/webp;base64,UklGRg=="}, {"uri": "gone.png"}])");
  const Material material = first_material(load(text));
  EXPECT_EQ(std::tuple(material.color, material.opacity, material.roughness, material.emissive,
                       material.normal_scale),
            std::tuple(Color(1, 0.5, 0), 0.25, 0.125, Color(8, 0, 0), 2));
  EXPECT_EQ(std::tuple(material.alpha_mode, material.alpha_cutoff, material.single_sided),
            std::tuple(AlphaMode::mask, 0.5, false));
  const TextureMap& map = material.map(kBaseColorMap);
  EXPECT_EQ(std::tuple(map.wrap_u, map.wrap_v, map.filter, map.mag_filter),
            std::tuple(Wrap::clamp, Wrap::mirror, Filter::trilinear, Filter::nearest));
  EXPECT_EQ(view(map.image->encoded), "RIFF");
  // In glTF's terms (1, 1) is scaled to (2, 4), turned to (4, -2) and moved to (4.5, -1.75).
  EXPECT_TRUE(near(map.uv_transform * glm::dvec3(1, 0, 1), {4.5, 2.75, 1}));
  EXPECT_FALSE(material.map(kNormalMap).image);
  EXPECT_THAT(warnings(), HasSubstr("images.1: the texture \"gone.png\" was not found"));

  const Material unlit =
      first_material(load(replaced(text, "KHR_materials_emissive_strength", "KHR_materials_unlit")));
  EXPECT_EQ(std::tuple(unlit.type, unlit.emissive), std::tuple(MaterialType::unlit, Color(0)));
}

TEST_F(Gltf, LightsAndCamerasComeInOurUnits) {
  const Model model = load(json(
      "}", R"("nodes": [{"name": "eye", "mesh": 0, "camera": 1, "translation": [1, 2, 3], "scale": [2, 2, 2],
      "rotation": [-0.70710678, 0, 0, 0.70710678], "extensions": {"KHR_lights_punctual": {"light": 0}}}],
      "cameras": [{"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 3, "znear": 0, "zfar": 9}},
                  {"type": "perspective", "perspective": {"yfov": 0.5235987756, "znear": 0.5}}],
      "extensions": {"KHR_lights_punctual": {"lights": [{"type": "spot", "intensity": 10, "range": 4, "spot": {}}]}})"));
  const Light& light = model.lights.at(0);
  EXPECT_EQ(std::tuple(light.type, light.edge, light.range, light.position, light.inner_angle),
            std::tuple(LightType::spot, SpotEdge::quadratic, 4, glm::dvec3(1, 2, 3), 0));
  EXPECT_DOUBLE_EQ(light.intensity, 10 / math::kPi);
  EXPECT_NEAR(light.outer_angle, 45, 1e-6);
  EXPECT_TRUE(near(light.direction, {0, -1, 0}));
  EXPECT_EQ(std::tuple(model.cameras.at(0).orthographic, model.cameras[0].height), std::tuple(true, 6));
  const ModelCamera& camera = model.cameras.at(1);
  EXPECT_EQ(std::tuple(camera.name, camera.near, camera.far.has_value()), std::tuple("eye", 0.5, false));
  EXPECT_NEAR(camera.fov, 30, 1e-6);
  EXPECT_TRUE(near(transform_point(camera.transform, {0, 0, -1}), {1, 1, 3}));
}

TEST_F(Gltf, MeshoptWithItsFilters) {
  const auto add_packed = [&](const void* data, size_t stride, const char* filter) {
    std::string packed(meshopt_encodeVertexBufferBound(3, stride), 0);
    packed.resize(meshopt_encodeVertexBuffer(reinterpret_cast<unsigned char*>(packed.data()), packed.size(),
                                             data, 3, stride));
    const int view = add_view(
        packed, fmt::format(R"(, "byteStride": {0}, "extensions": {{"EXT_meshopt_compression": {{"buffer": 0,
        "byteOffset": {1}, "byteLength": {2}, "byteStride": {0}, "count": 3, "mode": "ATTRIBUTES", "filter": "{3}"}}}})",
                            stride, buffer.size(), packed.size(), filter));
    return fmt::format(R"(, "normalized": true, "bufferView": {})", view);
  };
  const std::array<glm::vec3, 3> positions = {kTriangle[0], kTriangle[1], kTriangle[2]};
  const std::vector<glm::vec4> normals(3, {0.48, -0.6, -0.64, 0});
  const std::vector<glm::vec4> turns(3, {0, 0, 0.8, -0.6});
  std::array<int32_t, 9> filtered{};
  accessors.clear();
  meshopt_encodeFilterExp(filtered.data(), 3, 12, 15, &positions[0].x);
  add_accessor(kFloat, "VEC3", 3, add_packed(filtered.data(), 12, "EXPONENTIAL"));
  meshopt_encodeFilterOct(filtered.data(), 3, 8, 12, &normals[0].x);
  add_accessor(kShort, "VEC3", 3, add_packed(filtered.data(), 8, "OCTAHEDRAL"));
  meshopt_encodeFilterQuat(filtered.data(), 3, 8, 12, &turns[0].x);
  add_accessor(kShort, "VEC4", 1, add_packed(filtered.data(), 8, "QUATERNION"));
  const std::string text = json(
      R"(, "NORMAL": 1})",
      R"("nodes": [{"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"ROTATION": 2}}}}])");
  const Model model = load(text);
  expect_corners(model, {{0, 0, 0}, {-0.56, -1.92, 0}, {0.96, -0.28, 0}}, 3e-3);
  EXPECT_TRUE(near(corner(first_mesh(model), 0).normal, normals[0], 2e-3));
  EXPECT_THAT(error("a.glb", glb(replaced(text, "3, \"mode", "2000000000, \"mode"))),
              HasSubstr("too short for its count"));
}

TEST_F(Gltf, DracoByEitherMethod) {
  const glm::vec3 normal(0.48, -0.6, -0.64);
  draco::Mesh mesh;
  mesh.set_num_points(3);
  mesh.AddFace({draco::PointIndex(0), draco::PointIndex(1), draco::PointIndex(2)});
  for (const auto type : {draco::GeometryAttribute::NORMAL, draco::GeometryAttribute::POSITION}) {
    draco::GeometryAttribute layout;
    layout.Init(type, nullptr, 3, draco::DT_FLOAT32, false, sizeof(glm::vec3), 0);
    draco::PointAttribute& attribute = *mesh.attribute(mesh.AddAttribute(layout, true, 3));
    attribute.set_unique_id(type + 7);
    for (uint32_t i = 0; i < 3; ++i) {
      const glm::vec3 value =
          type == draco::GeometryAttribute::NORMAL ? normal : glm::vec3(kTriangle[i] + 1.0);
      attribute.SetAttributeValue(draco::AttributeValueIndex(i), &value);
    }
  }
  accessors.clear();
  for (const char* type : {"VEC3", "VEC3", "SCALAR"}) add_accessor(kFloat, type, 3, "");
  for (const int method : {draco::MESH_SEQUENTIAL_ENCODING, draco::MESH_EDGEBREAKER_ENCODING}) {
    draco::Encoder encoder;
    encoder.SetEncodingMethod(method);
    encoder.SetAttributeQuantization(draco::GeometryAttribute::POSITION, 14);
    encoder.SetAttributeQuantization(draco::GeometryAttribute::NORMAL, 12);
    draco::EncoderBuffer packed;
    ASSERT_TRUE(encoder.EncodeMeshToBuffer(mesh, &packed).ok());
    const auto file = [&](size_t size) {
      return json(fmt::format(R"(, "NORMAL": 1}}, "indices": 2, "extensions": {{"KHR_draco_mesh_compression":
          {{"bufferView": {}, "attributes": {{"POSITION": 7, "NORMAL": 8}}}}}})",
                              add_view({packed.data(), size})));
    };
    const Model model = load(file(packed.size()));
    const Points points = corners(model);
    EXPECT_TRUE(near(points.at(0) + points.at(1) + points.at(2), {5, 4, 3}, 1e-3));
    EXPECT_TRUE(near(glm::cross(points[1] - points[0], points[2] - points[0]), {0, 0, 2}, 1e-3));
    EXPECT_TRUE(near(corner(first_mesh(model), 0).normal, normal, 2e-3));
    EXPECT_THAT(error("a.glb", glb(file(packed.size() / 2))), HasSubstr("Draco data is damaged"));
  }
}

TEST_F(Gltf, RefusalsNameTheKeyAndTheCause) {
  add("\1\2\3", kUnsignedByte, "SCALAR", 3);
  add_accessor(kFloat, "VEC3", 90'000'000, "");
  const auto nodes = [&](const std::string& list) { return json("}", "\"nodes\": " + list); };
  const std::vector<std::pair<std::string, std::string>> cases = {
      {nodes(R"([], "extensionsRequired": ["EXT_odd"])"),
       "error: extensionsRequired: the model requires the extension EXT_odd"},
      {nodes(R"([{"children": [1]}, {"children": [0]}])"), "nodes.0: its parents form a cycle"},
      {nodes(R"([{"children": [1]}, {"children": [1]}])"), "nodes.1: it is a child of both"},
      {nodes(R"([{"children": [7]}])"), "nodes.0.children: there is no node 7"},
      {nodes(R"([{"mesh": 1}])"), "nodes.0: there is no mesh 1"},
      {nodes(R"([{"scale": [1]}])"), "nodes.0.scale: expected 3 numbers, found 1"},
      {nodes(R"([{"scale": [1, 1, 1e300]}])"), "nodes.0: its transform is not finite"},
      {nodes(std::string(9999, '[')), "nested deeper than the limit"},
      {nodes("[,]"), "a.glb:2:"},
      {json(R"(}, "indices": 1)"), "meshes.0.primitives.0: there is no vertex 3"},
      {json(R"(}, "indices": 0)"), "does not hold single unsigned integers"},
      {json(R"(}, "mode": 7)"), "7 is not a primitive mode"},
      {json(R"(}, "material": 0)"), "there is no material 0"},
      {json(R"(, "NORMAL": 1})"), "attributes.NORMAL: accessor 1 has 1 components, not 3"},
      {json(R"(, "NORMAL": 9})"), "there is no accessor 9"},
      {replaced(json(), "\"POSITION\": 0", "\"POSITION\": 2"), "far more than the file has data for"},
      {replaced(nodes(R"([{"mesh": 0}, {"mesh": 0}, {"mesh": 0}, {"mesh": 0}])"), "\"POSITION\": 0",
                "\"POSITION\": 2"),
       "120000000 triangles, and the limit is"},
      {replaced(json(), "\"count\": 3,", "\"count\": 4,"),
       "accessors.0: its 4 items run past the end of buffer view 0"},
      {replaced(json(), "\"byteOffset\": 0", "\"byteOffset\": 8"),
       "bufferViews.0: it runs past the end of buffer 0"},
      {replaced(json(), "\"type\"", "\"kind\""), "it is not valid glTF"},
      {replaced(json(), "2.0", "1.0"), "glTF 1.0 is not supported"}};
  for (const auto& [text, message] : cases) EXPECT_THAT(error("a.glb", glb(text)), HasSubstr(message));
}

TEST_F(Gltf, AnUnknownExtensionThatIsNotRequiredIsAWarning) {
  expect_corners(load(json("}", R"("nodes": [{"mesh": 0}], "extensionsUsed": ["EXT_odd"])")), kTriangle);
  EXPECT_THAT(warnings(), HasSubstr("warning: extensionsUsed: the extension EXT_odd is not supported"));
}

}  // namespace
}  // namespace diorama::test
