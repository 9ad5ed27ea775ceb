#include "formats/model_fixture.h"
#include "formats/registry.h"
#include "image/encode.h"

namespace diorama::test {
namespace {

const std::string kVertices = "v 0 0 0\nv 1.5 0 0\nv 0 1 0\n";
const std::string kThreeVertices = kVertices + "f 1 2 3\n";

class Obj : public ReaderTest {
 protected:
  Material material(const std::string& statements) {
    dir.write("lib.mtl", "newmtl m\n" + statements);
    return first_material(read("a.obj", "mtllib lib.mtl\nusemtl m\n" + kThreeVertices));
  }

  void write_png(const std::string& name, const std::vector<Rgba8>& row) {
    Image image(static_cast<int>(row.size()), 1);
    std::ranges::copy(row, image.pixels.begin());
    dir.write(name, view(encode_png(image)));
  }
};

TEST_F(Obj, EverySpellingOfATriangleIsTheSame) {
  for (const std::string& text : {
           kVertices + "f -3 -2 -1",
           kVertices + "f 1 \\\n 2 \\ \r\n3",
           kVertices + "# from C:\\models\\\nf 1 2 3 # a note\n",
           kVertices + "vt 0\nvn 0 0 1\ng a b\no c\nf 1/1/1 2//1 3/1/",
           "f 1 2 3\n" + kVertices,
           "o name" + pack('\0', '\n') + kThreeVertices,
           replaced(kThreeVertices, "1.5", "1,5"),
           replaced(kThreeVertices, "1.5 0 0", "1.5, 0, 0 1.0"),
           replaced(replaced(kThreeVertices, "v", "  V"), "f", "F"),
       }) {
    EXPECT_EQ(corners(read("a.obj", text)), (Points{{0, 0, 0}, {1.5, 0, 0}, {0, 1, 0}})) << text;
    EXPECT_EQ(warnings(), "") << text;
  }
}

TEST_F(Obj, KeepsUvsNormalsAndColors) {
  const std::string text =
      "v 0 0 0 1 0.5 0\nv 1 0 0\nv 0 1 0\nvt 9 9\nvt 0.25 0.75\nvn 0 3 4\nf 1/2/1 2/1/1 3/1/1";
  const Model model = read("a.obj", text);
  const Mesh& mesh = first_mesh(model);
  EXPECT_EQ(corner(mesh, 0).uv, glm::vec2(0.25, 0.75));
  EXPECT_TRUE(near(corner(mesh, 0).normal, {0, 0.6, 0.8}));
  EXPECT_TRUE(near(mesh.colors[mesh.indices[0]], {1, 0.21404, 0, 1}));
  EXPECT_EQ(mesh.colors[mesh.indices[1]], glm::vec4(1));
  EXPECT_EQ(first_material(model).color, Color(1));
  EXPECT_TRUE(near(first_mesh(read("a.obj", "v 0 0 0 255 128 0")).colors[0], {1, 0.21586, 0, 1}));

  FileAccess files;
  LoadContext raw{files, diagnostics, true};
  EXPECT_EQ(first_mesh(model_formats().read("a.obj", to_bytes(text), raw)).colors[0],
            glm::vec4(1, 0.5, 0, 1));
}

TEST_F(Obj, DrawsLinesPointsAndBareVertices) {
  const Model model = read("a.obj", kThreeVertices + "l 1 2 3\np 3");
  ASSERT_EQ(model.parts.size(), 3);
  EXPECT_EQ(model.parts[1].mesh->primitive, Primitive::lines);
  EXPECT_THAT(model.parts[1].mesh->indices, testing::ElementsAre(0, 1, 1, 2));
  EXPECT_EQ(model.parts[2].mesh->primitive, Primitive::points);
  EXPECT_EQ(corners(model).back(), glm::dvec3(0, 1, 0));
  EXPECT_FALSE(first_mesh(read("a.obj", kVertices + "vn 0 0 1\np 1//1 2")).has_normals);
  const Mesh cloud = first_mesh(read("a.obj", kVertices));
  EXPECT_EQ(cloud.primitive, Primitive::points);
  EXPECT_EQ(cloud.primitive_count(), 3);
}

TEST_F(Obj, ErrorsAndWarningsNameThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"f 1 2 4", ":5:7: error: there is no vertex 4: the file has 3"},
      {"f 0 1 2", ":5:3: error: there is no vertex 0: they count from 1"},
      {"f 1 \\\n2 -4", ":6:3: error: there is no vertex -4: only 3 come before it"},
      {"f 1 2 3x", ":5:7: error: expected a corner"},
      {"v 1 2\n", ":5:6: error: expected a vertex coordinate, found the end of the line"},
      {"v 1 2", ":5:6: error: the file is cut off"},
      {"vn 1 z 2", ":5:6: error: expected a coordinate of a normal, found \"z\""},
      {"f 1 2", ":5:3: warning: an element with too few corners"},
      {"f 1/5 2/5 3/5", ":5:3: warning: a corner names a texture coordinate"},
      {"surf 0 1 0 1 1 2 3", ":5:1: warning: free-form"},
      {"face 1 2 3", ":5:1: warning: a line that is not an OBJ statement"},
      {"v nan 0 0\nf 1 2 4", ": warning: left out 1 triangle with a NaN"},
      {"mtllib gone.mtl", ":5:8: warning: the material library \"gone.mtl\" was not found"},
      {"usemtl gone", ":5:8: warning: no material library defines \"gone\""},
      {"mtllib ../a.mtl", ":5:8: error: cannot read"}};
  for (const auto& [line, message] : cases) {
    const std::string thrown = error("a.obj", kThreeVertices + line);
    EXPECT_THAT(thrown + warnings(), HasSubstr("a.obj" + message));
  }
}

TEST_F(Obj, UsesTheLibraryThatIsNamed) {
  dir.write("a.mtl", "newmtl m\nKd 0 0 1");
  dir.write("my lib.mtl", "newmtl m\nKd 1 0 0");
  dir.write("other.mtl", "newmtl n\nKd 0 1 0");
  for (const char* head :
       {"mtllib my lib.mtl\nusemtl m\n", "mtllib my lib.mtl\n", "mtllib other.mtl \"my lib.mtl\"\nusemtl m\n",
        "mtllib other.mtl my\\ lib.mtl\nusemtl M \n", "usemtl m\nmtllib .\\my%20lib.mtl\n"}) {
    EXPECT_EQ(first_material(read("a.obj", head + kThreeVertices)).color, Color(1, 0, 0)) << head;
    EXPECT_EQ(warnings(), "") << head;
  }
  EXPECT_EQ(first_material(read("a.obj", "mtllib old.mtl\nusemtl m\n" + kThreeVertices)).color,
            Color(0, 0, 1));
  EXPECT_THAT(warnings(), HasSubstr("taking the materials from"));
  EXPECT_EQ(first_material(read("a.obj", kThreeVertices)).color, Material().color);
}

TEST_F(Obj, GivesEachMaterialOnePart) {
  dir.write("lib.mtl", "newmtl a\nnewmtl b\nnewmtl unused\nmap_Kd gone.png");
  const Model model = read("a.obj", "mtllib lib.mtl\n" + kThreeVertices +
                                        "usemtl b\nf 1 2 3\nusemtl a\nf 1 2 3\nusemtl b\nf 3 2 1");
  std::string parts;
  for (const ModelPart& part : model.parts) {
    parts += model.materials[part.material].name + std::to_string(part.mesh->primitive_count()) + " ";
  }
  EXPECT_EQ(parts, "1 b2 a1 ");
  EXPECT_EQ(warnings(), "");
}

TEST_F(Obj, MtlColorsAndHighlights) {
  const Material plain = material("Ka 0 0 0\nKD 0,5 0,25 1\n\tks 0.125\nNs 9e1\nKe 0 0 2\nillum 2");
  EXPECT_TRUE(near(plain.color, {0.5, 0.25, 1}));
  EXPECT_EQ(plain.ambient, Color(1));
  EXPECT_TRUE(near(plain.specular, Color(0.125)));
  EXPECT_EQ(plain.shininess, 90);
  EXPECT_EQ(plain.emissive, Color(0, 0, 2));
  EXPECT_EQ(plain.type, MaterialType::phong);
  EXPECT_EQ(material("Ks 1 1 1\nillum 1").specular, Color(0));
  EXPECT_EQ(material("Ks 1 1 1\nNs 0").specular, Color(0));
  EXPECT_EQ(material("Kd red").color, Material().color);
  EXPECT_THAT(warnings(), HasSubstr("lib.mtl:2:4: warning: Kd needs one or three numbers"));
}

TEST_F(Obj, MtlOpacityNeverHidesTheWholeModel) {
  const std::vector<std::tuple<std::string, double, bool>> cases = {
      // and whether it takes a guess
      {"d 1\nTr 0", 1, false},  {"Tr 1\nd 1", 1, false}, {"d 0.25", 0.25, false},
      {"Tr 0.25", 0.75, false}, {"Tr 1", 1, true},       {"d 0", 1, true}};
  for (const auto& [statements, opacity, guessed] : cases) {
    EXPECT_DOUBLE_EQ(material(statements).opacity, opacity) << statements;
    EXPECT_EQ(diagnostics.size(), guessed ? 1 : 0) << statements;
  }
}

TEST_F(Obj, MtlTexturesWithOptions) {
  const std::filesystem::path file = dir.write("my map.png", "not read yet");
  for (const char* line : {"map_Kd -o 0.5 -s 2 4 1 -clamp on -blendu off my map.png",
                           "Kd 0 0 0\nMAP_KD -s 2 4 \"my map.png\" -o 0.5 0 -clamp on"}) {
    const Material textured = material(line);
    ASSERT_TRUE(textured.map(kBaseColorMap).image) << line;
    EXPECT_EQ(textured.map(kBaseColorMap).image->file, file);
    EXPECT_FALSE(textured.map(kBaseColorMap).image->required);
    EXPECT_EQ(textured.color, Color(1));
    EXPECT_EQ(textured.map(kBaseColorMap).wrap_v, Wrap::clamp);
    EXPECT_TRUE(near(textured.map(kBaseColorMap).uv_transform * glm::dvec3(1), {2.5, 4, 1}));
  }
  const Material lost = material("Kd 0 0 0\nmap_Kd gone.png");
  EXPECT_EQ(lost.color, Material().color);
  EXPECT_THAT(warnings(), HasSubstr("lib.mtl:3:8: warning: the texture \"gone.png\" was not found"));
  EXPECT_FALSE(material("bump .").map(kNormalMap).image);
  EXPECT_FALSE(material("bump my map.png").map(kNormalMap).image);
  EXPECT_THAT(warnings(), HasSubstr("not a PNG"));
}

TEST_F(Obj, MtlLinesMayBeContinued) {
  const std::filesystem::path file = dir.write("my map.png", "not read yet");
  const Material joined = material("Kd 1 \\\n0.5 \\ \r\n0\nmap_Kd -s 1 1 1 \\\n my \\\n map.png\nNs x");
  EXPECT_EQ(joined.color, Color(1, 0.5, 0));
  EXPECT_EQ(joined.map(kBaseColorMap).image->file, file);
  EXPECT_THAT(warnings(), HasSubstr("lib.mtl:8:4: warning: Ns needs"));
  // These end in a Windows folder.
  for (const char* line : {"# from C:\\maps\\\n", "map_Ka C:\\maps\\\n"})
    EXPECT_EQ(material(line + std::string("Kd 0 1 0")).color, Color(0, 1, 0)) << line;
}

TEST_F(Obj, MtlMapsThatAreComputed) {
  write_png("red.png", {{255, 0, 0, 255}});
  write_png("blue.png", {{140, 128, 254, 255}});
  write_png("ramp.png", {{0, 0, 0, 255}, {100, 100, 100, 255}, {255, 255, 255, 255}});
  EXPECT_EQ(material("map_Kd red.png\nmap_d ramp.png").map(kBaseColorMap).image->pixels.at(1, 0),
            (Rgba8{255, 0, 0, 100}));
  EXPECT_EQ(material("map_Kd red.png\nmap_d red.png").map(kBaseColorMap).image->pixels.at(0, 0),
            (Rgba8{255, 0, 0, 255}));

  const Material normals = material("map_Bump -bm 0.5 blue.png");
  EXPECT_EQ(normals.map(kNormalMap).image->pixels.at(0, 0), (Rgba8{140, 128, 254, 255}));
  EXPECT_DOUBLE_EQ(normals.normal_scale, 0.5);
  EXPECT_EQ(normals.map(kNormalMap).image->file, dir / "blue.png");  // which `info` lists
  // The height rises by 0.01 over two thirds of u, so the normal leans back by 0.015.
  EXPECT_EQ(material("bump ramp.png").map(kNormalMap).image->pixels.at(1, 0), (Rgba8{126, 128, 255, 255}));

  const Material metal = material("Pm 0.75\nPr 0.25\nmap_Pr ramp.png");
  EXPECT_EQ(metal.type, MaterialType::pbr);
  EXPECT_DOUBLE_EQ(metal.metallic, 0.75);
  EXPECT_EQ(metal.roughness, 1);
  EXPECT_EQ(metal.map(kMetallicRoughnessMap).image->pixels.at(1, 0), (Rgba8{255, 100, 255, 255}));
  EXPECT_DOUBLE_EQ(material("Pr 0.25").roughness, 0.25);
}

TEST_F(Obj, SurvivesEveryTruncation) {
  const std::string library =
      "Kd 0.5 0.5 0.5\nd 0.5\nmap_Kd -o 1 2 -clamp on -type a \"x.png\"\nbump -bm 2 x.png\n";
  for (size_t size = 0; size <= library.size(); ++size)
    EXPECT_EQ(material(library.substr(0, size)).name, "m");
  read_every_truncation("a.obj",
                        "mtllib lib.mtl\nv 1 1 0 1 0 0\n" + kVertices +
                            "vt 0 1\nvn 0 0 1\nusemtl m\ns 1\nf 1/1/1 2/1/1 \\\n3/1/1 -1\nl 1 2\np 1\n",
                        false);
}

}  // namespace
}  // namespace diorama::test
