#include "formats/gltf_fixture.h"

// Colours on other scales than their type's, and in the corners of formats where programs keep them.
namespace diorama::test {
namespace {

using namespace std::string_literals;

constexpr glm::vec4 kRust(0.57758, 0.03190, 0.00700, 1);  // (200, 50, 20) in linear light
constexpr glm::vec4 kRed(1, 0, 0, 1), kGreen(0, 1, 0, 1), kBlue(0, 0, 1, 1);
const std::string kObjVertices = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";

std::vector<glm::vec4> corner_colors(const Model& model) {
  const Mesh& mesh = first_mesh(model);
  std::vector<glm::vec4> colors;
  for (const uint32_t index : mesh.indices) {
    if (!mesh.colors.empty()) colors.push_back(mesh.colors[index]);
  }
  return colors;
}

class Colors : public Gltf {
 protected:
  Model cloud(const std::string& type, const std::vector<std::string>& names,
              const std::vector<std::string>& rows) {
    std::string text = fmt::format("ply\nformat ascii 1.0\nelement vertex {}\n", rows.size());
    for (const char* axis : {"x", "y", "z"}) text += fmt::format("property float {}\n", axis);
    for (const std::string& name : names) text += fmt::format("property {} {}\n", type, name);
    text += "end_header\n";
    for (size_t i = 0; i < rows.size(); ++i) text += fmt::format("{} 0 0 {}\n", i, rows[i]);
    return read("a.ply", text);
  }

  glm::vec4 first_rgb(const std::string& type, const std::vector<std::string>& rows) {
    return corner_colors(cloud(type, {"red", "green", "blue"}, rows)).at(0);
  }

  Material mtl(const std::string& statements) {
    dir.write("a.mtl", "newmtl m\n" + statements);
    return first_material(read("a.obj", "mtllib a.mtl\nusemtl m\n" + kObjVertices + "f 1 2 3"));
  }

  Model stl(std::string comment, uint16_t first_spare, uint16_t second_spare) {
    comment.resize(80, ' ');
    const std::string facet = pack(glm::vec3(0), glm::vec3(0), glm::vec3(1, 0, 0), glm::vec3(0, 1, 0));
    return read("a.stl", comment + pack(2) + facet + pack(first_spare) + facet + pack(second_spare));
  }
};

TEST_F(Colors, PlyValuesTellTheirRange) {
  for (const char* type : {"uchar", "char", "ushort", "short", "int", "uint", "float", "double"})
    EXPECT_TRUE(near(first_rgb(type, {"200 50 20"}), kRust)) << type;
  for (const char* type : {"ushort", "int", "uint", "float"})
    EXPECT_TRUE(near(first_rgb(type, {"51400 12850 5140"}), kRust)) << type;
  for (const char* type : {"uchar", "ushort", "float"})
    EXPECT_TRUE(near(first_rgb(type, {"0.784314 0.196078 0.078431"}), kRust)) << type;
  EXPECT_TRUE(near(first_rgb("char", {"-56 50 20"}), kRust));
  EXPECT_EQ(first_rgb("uchar", {"1 0 0", "0 1 1"}), kRed);
  EXPECT_EQ(warnings(), "");
}

TEST_F(Colors, DarkAndStrayValuesKeepTheirRange) {
  EXPECT_LT(first_rgb("uchar", {"1 1 1", "0 0 0"}).r, 0.001);
  EXPECT_LT(first_rgb("uchar", {"1 0 0", "0 9 0"}).r, 0.001);
  EXPECT_LT(first_rgb("ushort", {"200 50 20", "200 50 20", "300 0 0"}).r, 0.001);
  EXPECT_EQ(first_rgb("float", {"1 0 0", "0.5 0 0", "0 0.5 0", "999 0 0"}), kRed);
}

TEST_F(Colors, PlyAlphaHasARangeOfItsOwn) {
  for (const auto& [type, row] : {std::pair("uchar", "200 50 20 1"),
                                  {"ushort", "200 50 20 255"},
                                  {"ushort", "200 50 20 65535"},
                                  {"float", "0.784314 0.196078 0.078431 255"}}) {
    EXPECT_TRUE(near(corner_colors(cloud(type, {"red", "green", "blue", "alpha"}, {row})).at(0), kRust))
        << row;
  }
}

TEST_F(Colors, PlyPackedAsPclWritesThem) {
  EXPECT_TRUE(near(corner_colors(cloud("uint", {"rgba"}, {"4291310100"})).at(0), kRust));  // 0xFFC83214
  const std::string as_float = fmt::format("{}", std::bit_cast<float>(0xC83214));
  EXPECT_TRUE(near(corner_colors(cloud("float", {"rgb"}, {as_float})).at(0), kRust));
}

TEST_F(Colors, ASplatIsAsOpaqueAsItsLogit) {
  const Model model =
      cloud("float", {"f_dc_0", "f_dc_1", "f_dc_2", "opacity"}, {"2 -2 -2 8", "-2 -2 2 0", "-2 2 -2 -12"});
  EXPECT_THAT(corner_colors(model), testing::ElementsAre(kRed, glm::vec4(0, 0, 1, 128 / 255.0F)));
  EXPECT_EQ(first_mesh(model).vertices.size(), 2);
}

TEST_F(Colors, ObjVerticesInSixteenBits) {
  EXPECT_TRUE(near(corner_colors(read("a.obj", "v 0 0 0 51400 12850 5140")).at(0), kRust));
}

TEST_F(Colors, ZBrushPolypaint) {
  const std::string painted = kObjVertices + "#MRGB ffff000000" + "00ff00\n#MRGB FF0000FF\n";
  EXPECT_THAT(corner_colors(read("a.obj", painted + "f 1 2 3")), testing::ElementsAre(kRed, kGreen, kBlue));
  EXPECT_THAT(corner_colors(read("a.obj", kObjVertices + painted + "f 1 4 6")),
              testing::ElementsAre(glm::vec4(1), kRed, kBlue));
  EXPECT_EQ(warnings(), "");
  EXPECT_THAT(corner_colors(read("a.obj", kObjVertices + "#MRGB " + std::string(24, 'f') + "\nf 1 2 3")),
              IsEmpty());

  dir.write("a.mtl", "newmtl m\nmap_Kd " + dir.write("skin.png", "").string());
  EXPECT_THAT(corner_colors(read("a.obj", "mtllib a.mtl\n" + painted + "f 1 2 3")), IsEmpty());
  EXPECT_THAT(corner_colors(read("a.obj", kObjVertices + "#MRGB ffff00\nf 1 2 3")), IsEmpty());
  EXPECT_THAT(warnings(), HasSubstr("a.obj:4:7: warning: #MRGB needs eight hexadecimal digits"));
}

TEST_F(Colors, MtlInBytes) {
  const Material bytes = mtl("Kd 204 51 0\nKs 0.5 0.5 0.5\nKe 0 0 255\nd 102");
  EXPECT_TRUE(near(bytes.color, {0.8, 0.2, 0}));
  EXPECT_TRUE(near(bytes.specular, Color(0.5)));
  EXPECT_TRUE(near(bytes.emissive, {0, 0, 1}));
  EXPECT_DOUBLE_EQ(bytes.opacity, 0.4);
  EXPECT_TRUE(near(mtl("Kd 52428 13107 0").color, {0.8, 0.2, 0}));

  const Material lamp = mtl("Kd 3 3 3\nKe 170 120 40");
  EXPECT_EQ(lamp.color, Color(3));
  EXPECT_EQ(lamp.emissive, Color(170, 120, 40));
}

TEST_F(Colors, Close2glInBytes) {
  const Material material = first_material(
      read("a.in",
           "Object name = a\n# triangles = 1\nambient color 51 0 0\ndiffuse color 204 51 0\n"
           "specular color 255 255 255\nv0 0 0 0 0 0 1 0\nv1 1 0 0 0 0 1 0\nv2 0 1 0 0 0 1 0"));
  EXPECT_TRUE(near(material.color * material.diffuse, {0.8, 0.2, 0}));
  EXPECT_TRUE(near(material.color * material.ambient, {0.2, 0, 0}));
  EXPECT_EQ(material.specular, Color(1));
}

TEST_F(Colors, GltfBytesThatAreNotNormalized) {
  const auto thrice = [](const auto& value) { return pack(value, value, value); };
  add(thrice(glm::u8vec4(204, 51, 0, 255)), kUnsignedByte, "VEC4", 3);
  add(thrice(glm::u16vec4(52428, 13107, 0, 65535)), kUnsignedShort, "VEC4", 3);
  add(thrice(glm::vec3(204, 51, 0)), kFloat, "VEC3", 3);
  add(thrice(glm::vec3(4, 0.25, 0)), kFloat, "VEC3", 3);
  const auto color = [&](int accessor) {
    return corner_colors(load(json(fmt::format(R"(, "COLOR_0": {}}})", accessor)))).at(0);
  };
  for (const int accessor : {1, 2, 3}) EXPECT_TRUE(near(color(accessor), {0.8, 0.2, 0, 1})) << accessor;
  EXPECT_EQ(color(4), glm::vec4(1, 0.25, 0, 1));  // baked light
}

TEST_F(Colors, GltfBaseColorInBytes) {
  const auto material = [&](const std::string& factor) {
    return first_material(
        load(json(R"(}, "material": 0)",
                  R"("nodes": [{"mesh": 0}], "materials": [{"pbrMetallicRoughness": {"baseColorFactor": )" +
                      factor + "}}]")));
  };
  const Material bytes = material("[204, 51, 0, 102]");
  EXPECT_TRUE(near(bytes.color, {0.8, 0.2, 0}));
  EXPECT_DOUBLE_EQ(bytes.opacity, 0.4);
  EXPECT_EQ(material("[204, 51, 0, 1]").opacity, 1);
  EXPECT_EQ(material("[3, 0.5, 0, 1]").color, Color(1, 0.5, 0));
}

TEST_F(Colors, AnStlOfOneColor) {
  const std::string rust = "COLOR=\xC8\x32\x14\xFF";
  for (const uint16_t spare : {0x8000, 0xFFFF, 0})
    EXPECT_TRUE(near(first_material(stl(rust, spare, spare)).color, Color(kRust))) << spare;
  EXPECT_EQ(first_material(stl(rust, 0x001F, 0x001F)).color, Color(kRed));
  EXPECT_EQ(first_material(stl("", 0x801F, 0x801F)).color, Color(kBlue));

  const std::vector<glm::vec4> mixed = corner_colors(stl(rust, 0x8000, 0x03E0));
  EXPECT_TRUE(near(mixed.at(0), kRust));
  EXPECT_EQ(mixed.at(3), kGreen);

  for (const uint16_t filler : {0, 0x2020, 0x8000, 0xCDCD, 0xFFFF})
    EXPECT_EQ(first_material(stl("", filler, filler)).color, Material().color) << filler;
  EXPECT_EQ(first_material(stl("COLOR=none", 0, 0)).color, Material().color);
}

}  // namespace
}  // namespace diorama::test
