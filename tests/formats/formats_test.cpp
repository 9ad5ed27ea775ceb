#include "formats/model_fixture.h"
#include "formats/registry.h"

// STL, PLY and Close2GL, and what holds for all formats.
namespace diorama::test {
namespace {

using namespace std::string_literals;
using Formats = ReaderTest;

const Points kSquare = {{0, 0, 0}, {2, 0, 0}, {2, 1, 0}, {0, 0, 0}, {2, 1, 0}, {0, 1, 0}};

const std::string kObj = "# café\nv 0 0 0\nv 2 0 0\nv 2 1 0\nv 0 1 0\nf 1 2 3 4\n";

const std::string kAsciiStl = R"(solid a vertex café
 facet normal 0 0 0
  outer loop
   vertex 0 0 0
   vertex 2 0 0
   vertex 2 1 0
  endloop
 endfacet
endsolid a
SOLID second
 FACET NORMAL nan nan nan OUTER LOOP VERTEX 0 0 0 VERTEX 2E+00 1 0 VERTEX 0 1 0 ENDLOOP ENDFACET
ENDSOLID
)";

const std::string kAsciiPly = R"(ply
format ascii 1.0
comment café
element vertex 4
property float x
property float y
property float z
element face 1
property list uchar int vertex_indices
end_header
0 0 0
2 0 0
2 1 0
0 1 0
4 0 1 2 3
)";

const std::string kOff = "# café\nOFF\n4 1 0\n0 0 0\n2 0 0\n2 1 0\n0 1 0\n4 0 1 2 3\n";

const std::string kClose2gl = R"(Object name = café
# triangles = 2
Material count = 2
ambient color 0.25 0.5 0
diffuse color 0.5 0 0
specular color 0.1 0.1 0.1
material shine 10
ambient color 0 0 0
diffuse color 0 1 0
specular color 0 0 0
material shine 0
Texture = YES
-- 3*[pos(x,y,z) normal(x,y,z) color_index text_coord] face_normal(x,y,z)
v0 0 0 0 0 0 -1 0 0.25 0.75
v1 2 0 0 0 0 -1 0 1 0
v2 2 1 0 0 0 -1 0 1 1
face normal 0 0 -1
v0 0 0 0 0 0 1 1 0 0
v1 2 1 0 0 0 1 1 1 1
v2 0 1 0 0 0 1 1 0 1
face normal 0 0 1
)";

std::string binary_stl(uint32_t stated, std::string comment = "solid", uint16_t first_spare = 0) {
  comment.resize(80, ' ');
  std::string bytes = comment + pack(stated);
  for (size_t i = 0; i < 6; i += 3) {
    bytes += pack(glm::vec3(NAN), glm::vec3(kSquare[i]), glm::vec3(kSquare[i + 1]), glm::vec3(kSquare[i + 2]),
                  static_cast<uint16_t>(i == 0 ? first_spare : 0));
  }
  return bytes;
}

// Faces come first, and the properties in an odd order, of odd types, among others of no use.
std::string binary_ply(bool big_endian) {
  std::string bytes =
      "ply\nformat binary_"s + (big_endian ? "big" : "little") +
      "_endian 1.0\nelement face 1\nproperty uint8 flags\nproperty list ushort uint vertex_index\n"
      "element camera 1\nproperty list uchar double view\nelement vertex 4\nproperty short y\n"
      "property char z\nproperty float quality\nproperty double x\nend_header\n";
  const auto add = [&](const auto&... values) {
    for (const std::string& value : {pack(values)...})
      bytes += big_endian ? std::string(value.rbegin(), value.rend()) : value;
  };
  add('\n', uint16_t{4}, 0, 1, 2, 3, '\1', 9.0);
  for (const int i : {0, 1, 2, 5}) add(static_cast<int16_t>(kSquare[i].y), '\0', 7.0F, kSquare[i].x);
  return bytes;
}

std::string utf16(std::string_view latin1) {
  std::string wide = "\xFF\xFE";
  for (const char c : latin1) wide += {c, '\0'};
  return wide;
}

TEST_F(Formats, TextIsTheSameHoweverItIsSavedOrNamed) {
  for (const auto& [format, text] : {std::pair("obj", kObj),
                                     {"stl", kAsciiStl},
                                     {"ply", kAsciiPly},
                                     {"off", kOff},
                                     {"close2gl", kClose2gl}}) {
    const std::string legacy = replaced(text, "é", "\xE9");
    for (const std::string& saved :
         {text, "\xEF\xBB\xBF" + text, legacy, utf16(legacy), replaced(text, "\n", "\r\n"),
          replaced(text, "\n", "\r"), replaced(text, " ", "\t"), replaced(text, "\n", " \n\n"),
          text.substr(0, text.size() - 1)}) {
      for (const char* name : {"a.OBJ", "a.stl", "a.txt"}) {
        const Model model = read(name, saved);
        EXPECT_EQ(model.format, format);
        EXPECT_EQ(corners(model), kSquare) << saved;
        EXPECT_EQ(warnings(), "") << saved;
      }
    }
  }
}

TEST_F(Formats, AnStlFromAWebPageKeepsItsFacets) {
  EXPECT_EQ(corners(read("a.stl", replaced(kAsciiStl, " VERTEX ", "\u00A0VERTEX\u00A0"))), kSquare);
}

TEST_F(Formats, BinaryFilesAreKnownByContent) {
  for (const std::string& bytes :
       {binary_stl(2), binary_stl(2, "solid facet vertex"), binary_ply(false), binary_ply(true),
        replaced(replaced(binary_ply(false), "ply\n", "ply\r\n"), "header\n", "header\r\n")}) {
    const Model model = read("a.obj", bytes);
    EXPECT_EQ(corners(model), kSquare);
    EXPECT_EQ(corner(first_mesh(model), 0).normal, glm::vec3(0, 0, 1));
    EXPECT_EQ(model.up, model.format == "stl" ? UpAxis::z : UpAxis::y);
    EXPECT_EQ(warnings(), "");
  }
}

TEST_F(Formats, ABinaryPlyMayHaveAnyLineEnds) {
  const std::string file = binary_ply(false);  // the first byte of its body is an LF
  const size_t last = file.find("end_header");
  const std::string body = file.substr(last + 11);
  for (const char* others : {"\n", "\r\n", "\r"}) {
    for (const char* end : {others, "\n", "\r\n", "\n\n", "\r\n\r\n", " \n"}) {
      const std::string header = replaced(file.substr(0, last), "\n", others) + "end_header" + end;
      EXPECT_EQ(corners(read("a.ply", header + body)), kSquare) << testing::PrintToString(header);
      EXPECT_EQ(warnings(), "");
    }
  }
  EXPECT_EQ(corners(read("a.ply", replaced(replaced(file, pack(9.0), "\n\n34567\n"), "\n", "\r\n"))),
            kSquare);
  EXPECT_THAT(warnings(), HasSubstr("saved as text"));
}

TEST_F(Formats, TerminalColorsInAPlyHeaderLoseNothing) {
  for (const std::string& file : {kAsciiPly, binary_ply(false)}) {
    for (const char* word : {"\x1B[0mproperty", "\x1B[01;31m\x1B[Kprop\x1B[m\x1B[Kerty", "property\x1B(B"}) {
      EXPECT_EQ(corners(read("a.ply", replaced(file, "property", word))), kSquare);
      EXPECT_EQ(warnings(), "");
    }
    EXPECT_EQ(corners(read("a.ply", "\x1B[32m" + replaced(file, "end_header", "end_header\x1B[0m"))),
              kSquare);
  }
}

// Several blocks long, and laid out as scanners write, which the readers have quick paths for.
TEST_F(Formats, LongBinaryFilesKeepEveryCorner) {
  constexpr uint32_t kTriangles = 40000;
  const auto vertex = [](uint32_t i) { return glm::vec3(i >> 1, i & 1, i % 7); };
  std::string stl = std::string(80, ' ') + pack(kTriangles);
  std::string ply = replaced(
      replaced(replaced(kAsciiPly.substr(0, kAsciiPly.find("0 0 0")), "ascii", "binary_little_endian"),
               "vertex 4", "vertex 40002"),
      "face 1", "face 40000");
  for (uint32_t i = 0; i < kTriangles + 2; ++i) ply += pack(vertex(i));
  Points expected;
  for (uint32_t i = 0; i < kTriangles; ++i) {
    stl += pack(glm::vec3(0), vertex(i), vertex(i + 1), vertex(i + 2), uint16_t{0});
    ply += pack('\3', i, i + 1, i + 2);
    expected.insert(expected.end(), {vertex(i), vertex(i + 1), vertex(i + 2)});
  }
  EXPECT_TRUE(corners(read("a.stl", stl)) == expected);
  EXPECT_TRUE(corners(read("a.ply", ply)) == expected);
  EXPECT_THAT(error("a.ply", ply.substr(0, ply.size() - 4) + pack(-1)),
              HasSubstr("face 39999: there is no vertex -1"));
  EXPECT_THAT(error("a.ply", ply.substr(0, ply.size() - 4)), HasSubstr("face 39999: the file is cut off"));
}

TEST_F(Formats, ScenesAreToldFromModels) {
  EXPECT_TRUE(model_formats().is_model("a.GLB", ""));
  EXPECT_TRUE(model_formats().is_model("a.json", R"({"asset": {"version": "2.0"}, "accessors": []})"));
  EXPECT_TRUE(model_formats().is_model("-", kAsciiPly));
  EXPECT_FALSE(model_formats().is_model("a.json", R"({"meshes": [{"name": "asset", "file": "accessors"}]})"));
  EXPECT_FALSE(model_formats().is_model("scene", "// solid\n{}"));
}

TEST_F(Formats, OnlyASureNameMakesAModel) {
  for (const char* name : {"a.3MF", "a.fbx", "a.zae", "a.stp", "a.xyz", "a.las", "a.ply.gz"})
    EXPECT_TRUE(model_formats().is_model_name(name)) << name;
  for (const char* name : {"a.csv", "a.txt", "a.zip", "a.gz", "a.csv.gz", "configure.ac", "a.usdz"})
    EXPECT_FALSE(model_formats().is_model_name(name)) << name;
}

TEST_F(Formats, AnInputOfAnotherFormatIsNamed) {
  const auto verdict = [&](const std::string& name, const std::string& bytes) {
    FileAccess files;
    return error_of(
        [&] { EXPECT_TRUE(model_formats().read_if_scene(dir.write(name, bytes), files)) << bytes; });
  };
  const std::vector<std::array<std::string, 3>> cases = {
      {"a", "#usda 1.0\n", "a USD file"},
      {"a.blend", "\x28\xB5\x2F\xFD", "a Blender file, which is not supported; open it in Blender"},
      {"a", "\xABKTX 20\xBB", "a KTX texture, which is not supported; convert it to PNG"},
      {"a", "$MeshFormat\n2.2 0 8\n1 0 0 0\n2 1 0 0\n", "a Gmsh file"},
      {"a", "#VRML V2.0 utf8\n", "a VRML file"},
      {"a.LAZ", "x", "a LAZ point cloud, which is not supported; convert it to LAS"},
      {"a.json", "\x89PNG\r\n", "a PNG image"},
      {"a", "\xEF\xBB\xBF<?xml version=\"1.0\"?><a/>", "an XML file"},
      {"a", utf16("<?xml version=\"1.0\"?>\n<X3D>"), "an X3D file"},
      {"a.wrl", "<!DOCTYPE html>", "a web page"},
      {"a", "newmtl wood\n", "an MTL material library"},
      {"a.txt", "1 2 3\n", "neither a JSON scene nor a glTF, PLY, STL"},
      {"a.bin", "{\0\1\2\0\0\7\7\7"s, "neither a JSON scene nor a glTF, PLY, STL"}};
  for (const auto& [name, bytes, title] : cases)
    EXPECT_THAT(verdict(name, bytes), HasSubstr("it is " + title));
  // The scene reader has more to say of these.
  for (const char* scene : {"{", "/* a */ // b\n{}", "\"meshes\": []}", "[]"})
    EXPECT_EQ(verdict("a.txt", scene), "no error");
  EXPECT_EQ(verdict("a.json", "words"), "no error");
}

TEST_F(Formats, RefusalsAndRepairsNameTheCause) {
  const auto ply = [](const char* from, const char* to) { return replaced(kAsciiPly, from, to); };
  const std::vector<std::array<std::string, 3>> cases = {
      {"a.obj", "", "error: the file is empty"},
      {"a.obj", "# nothing\n", "warning: the model is empty"},
      {"a.obj", "\x4C\1\0\0\0\0\7\7"s, "error: it holds binary data"},
      {"a.obj", "PXR-USDC", "error: it is a USD file"},
      {"a.glb", "\n<!DOCTYPE html>", "error: it is a web page"},
      {"a.model", "words", "error: it is not a glTF, PLY, STL"},
      {"a.stl", binary_stl(0),
       "warning: the header counts 0 triangles, but the file has room for 2; drawing 2"},
      {"a.stl", binary_stl(4'000'000'000), "may be cut off: it holds 2; drawing 2"},
      {"a.stl", binary_stl(2).substr(0, 150),
       "error: the file is cut off, or is not STL: its header counts 2 triangles, and it ends after 1"},
      {"a.stl", kAsciiStl.substr(0, kAsciiStl.find("   vertex 2 1")), ":5:16: error: the file is cut off"},
      {"a.stl", kAsciiStl.substr(0, kAsciiStl.find("endsolid")), "warning: the file may be cut off"},
      {"a.stl", replaced(kAsciiStl, "2 0 0", "2 O 0"),
       ":5:13: error: expected a vertex coordinate, found \"O\""},
      {"a.ply", ply("vertex 4", "vertex 4000000000"),
       "error: the file is cut off: its header counts 4000000000"},
      {"a.ply", ply("float y", "real y"), ":6:10: error: expected a type"},
      {"a.ply", ply("float x", "float w"), "error: the header has no \"vertex\" element with x"},
      {"a.ply", ply("2 3\n", "2 4\n"), ":15:1: error: there is no vertex 4"},
      {"a.ply", ply("2 0 0\n", "2 0\n"), ":12:4: error: expected a number, found the end of the line"},
      {"a.ply", ply("2 0 0\n", "2 0 0 1\n"), ":12:7: warning: values that the header does not declare"},
      {"a.in", replaced(kClose2gl, "-1 0 1 0", "-1 2 1 0"),
       ":15:17: error: expected a material's number from 0 to 1"},
      {"a.in", replaced(kClose2gl, "triangles = 2", "triangles = 3"),
       "warning: the header counts 3 triangles"}};
  for (const auto& [name, bytes, message] : cases) {
    const std::string thrown = error(name, bytes);
    EXPECT_THAT(thrown + warnings(), testing::AllOf(HasSubstr(name), HasSubstr(message)));
  }
}

TEST_F(Formats, ACountPastALimitNamesIt) {
  const std::string head =
      "ply\nformat binary_little_endian 1.0\nelement face 100000001\n"
      "property list uchar int vertex_indices\nelement vertex 0\nproperty char x\nproperty char "
      "y\nend_header\n";
  std::string bytes = head;
  bytes.resize(head.size() + 100'000'001);
  EXPECT_THAT(error("a.ply", bytes), HasSubstr("100000001 triangles, and the limit is 100000000"));
}

TEST_F(Formats, ACountPastALimitIsRefusedFromTheHeaderAlone) {
  const auto ply = [](const char* from, const char* to) { return replaced(kAsciiPly, from, to); };
  const std::vector<std::array<std::string, 3>> cases = {
      {"a.stl", binary_stl(100'000'001), "100000001 triangles, and the limit"},
      {"a.ply", ply("face 1", "face 100000001"), "100000001 triangles, and the limit"},
      {"a.ply", ply("vertex 4", "vertex 300000001"), "300000001 vertices, and the limit"},
      {"a.ply", replaced(ply("vertex 4", "vertex 50000001"), "face 1", "face 0"),
       "50000001 points, and the limit"},
      {"a.in", replaced(kClose2gl, "triangles = 2", "triangles = 100000001"),
       "100000001 triangles, and the limit"}};
  for (const auto& [name, start, message] : cases) {
    FileHead head{to_bytes(start), name == "a.stl" ? 84 + 50 * uint64_t{100'000'001} : uint64_t{8} << 30};
    const std::filesystem::path file = name;
    EXPECT_THAT(error_of([&] { model_formats().check_head(file, head); }), HasSubstr(message));
  }
}

TEST_F(Formats, EveryTruncationIsToldOf) {
  read_every_truncation("a.stl", replaced(kAsciiStl, "endsolid a\nSOLID second\n", ""), true);
  read_every_truncation("a.stl", binary_stl(2), true);
  read_every_truncation("a.ply", kAsciiPly, true);
  read_every_truncation("a.ply", binary_ply(true), true);
  read_every_truncation("a.off", kOff, true);
  read_every_truncation("a.in", kClose2gl, true);
}

TEST_F(Formats, StlFacetColorsInBothConventions) {
  const auto first_color = [&](const std::string& bytes) {
    const Mesh mesh = first_mesh(read("a.stl", bytes));
    return mesh.colors.empty() ? glm::vec4(0) : mesh.colors[mesh.indices[0]];
  };
  EXPECT_EQ(first_color(binary_stl(2, "", 0x801F)), glm::vec4(0, 0, 1, 1));
  EXPECT_EQ(first_color(binary_stl(2, "COLOR=abcd", 0x001F)), glm::vec4(1, 0, 0, 1));
  EXPECT_EQ(first_color(binary_stl(2, "COLOR=abcd", 0)), glm::vec4(0));
}

TEST_F(Formats, PlyCloudsKeepColorsOfAnyType) {
  for (const auto& [type, values] : {std::pair("uchar", "255 128 0 0"),
                                     {"ushort", "65535 32896 0 65535"},
                                     {"float", "1 0.501961 0 1"},
                                     {"float", "255 128 0 255"}}) {
    const std::string header = replaced(
        "ply\nformat ascii 1.0\nelement vertex 1\nT x\nT y\nT z\nT red\nT green\nT blue\n"
        "T alpha\nelement face 0\nend_header\n",
        "T", "property "s + type);
    const Mesh mesh = first_mesh(read("a.ply", header + "1 2 3 " + values));
    EXPECT_EQ(mesh.primitive, Primitive::points);
    EXPECT_FALSE(mesh.has_normals);
    EXPECT_TRUE(near(mesh.colors.at(0), {1, 0.21586, 0, 1})) << type;
  }
}

TEST_F(Formats, PlyUvsUnderEveryName) {
  const std::filesystem::path texture = dir.write("skin one.png", "");
  const std::string textured = replaced(kAsciiPly, "café", "TextureFile skin one.png");
  std::vector<std::string> files = {
      replaced(replaced(textured, "end_header", "property list uchar float texcoord\nend_header"), "2 3\n",
               "2 3 8 0 0 0 0 0 0 0.25 0.75\n")};
  for (const char* names :
       {"s\nproperty float t", "u\nproperty float v", "texture_u\nproperty float texture_v"}) {
    files.push_back(replaced(replaced(textured, "float z", "float z\nproperty float "s + names), " 0\n",
                             " 0 0.25 0.75\n"));
  }
  for (const std::string& file : files) {
    const Model model = read("a.ply", file);
    EXPECT_EQ(corner(first_mesh(model), 5).uv, glm::vec2(0.25, 0.75)) << file;
    EXPECT_EQ(first_material(model).map(kBaseColorMap).image->file, texture);
    EXPECT_EQ(first_material(model).color, Color(1));
  }
}

TEST_F(Formats, PlyStripsEdgesAndFaceColors) {
  const auto with = [&](const std::string& element, const std::string& rows) {
    return read("a.ply",
                replaced(replaced(kAsciiPly, "face 1\nproperty list uchar int vertex_indices", element),
                         "4 0 1 2 3", rows));
  };
  EXPECT_EQ(corners(with("tristrips 1\nproperty list int int vertex_indices", "7 1 2 0 3 -1 0 1")),
            (Points{{2, 0, 0}, {2, 1, 0}, {0, 0, 0}, {0, 0, 0}, {2, 1, 0}, {0, 1, 0}}));
  EXPECT_EQ(corners(with("edge 1\nproperty int vertex1\nproperty int vertex2", "3 1")),
            (Points{{0, 1, 0}, {2, 0, 0}}));
  const Mesh mesh =
      first_mesh(with("face 2\nproperty list uchar int vertex_indices\nproperty uchar red\n"
                      "property uchar green\nproperty uchar blue",
                      "3 0 1 2 255 0 0\n3 0 2 3 0 0 255"));
  EXPECT_EQ(mesh.colors.at(mesh.indices[0]), glm::vec4(1, 0, 0, 1));
  EXPECT_EQ(mesh.colors.at(mesh.indices[3]), glm::vec4(0, 0, 1, 1));
}

TEST_F(Formats, Close2glKeepsItsNormalsAndReflectances) {
  const Model model = read("a.in", kClose2gl);
  ASSERT_EQ(model.parts.size(), 2);
  EXPECT_EQ(corner(first_mesh(model), 0).normal, glm::vec3(0, 0, -1));  // against the winding
  EXPECT_EQ(corner(first_mesh(model), 0).uv, glm::vec2(0.25, 0.75));
  const Material& first = first_material(model);
  EXPECT_EQ(first.color * first.ambient, Color(0.25, 0.5, 0));
  EXPECT_EQ(first.color * first.diffuse, Color(0.5, 0, 0));
  EXPECT_EQ(first.specular, Color(0.1));
  EXPECT_EQ(first.shininess, 10);
  EXPECT_EQ(model.materials[model.parts[1].material].color, Color(0, 1, 0));
  EXPECT_FALSE(
      first_mesh(
          read("a.in",
               "Object name = a\n# triangles = 1\nv0 0 0 0 0 0 1 0\nv1 1 0 0 0 0 1 0\nv2 0 1 0 0 0 1 0"))
          .has_uvs);
}

TEST_F(Formats, Close2glNormalsOfAMirroredModelAreMended) {
  std::string text = "Object name = a\n# triangles = 100\n";
  for (int i = 0; i < 100; ++i) text += "v0 1 0 0 2 1 -2 0\nv1 0 2 0 2 1 -2 0\nv2 0 0 1 2 1 -2 0\n";
  EXPECT_TRUE(near(corner(first_mesh(read("a.in", text)), 0).normal, glm::vec3(2, 1, 2) / 3.0F));
  EXPECT_THAT(warnings(), HasSubstr("mirrored in Z"));
  read("a.in", replaced(text, "2 1 -2", "-2 -1 -2"));
  EXPECT_EQ(warnings(), "");
}

TEST(Corpus, EveryModelLoads) {
  const std::optional<std::filesystem::path> corpus = corpus_dir();
  if (!corpus) GTEST_SKIP() << "DIORAMA_CORPUS is not set";
  setenv("DIORAMA_IMPORTERS", binary_dir().c_str(), 1);
  int models = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(*corpus)) {
    if (!model_formats().is_model(entry.path(), "")) continue;
    FileAccess files;
    Diagnostics warnings;
    LoadContext context{files, warnings};
    EXPECT_THAT(error_of([&] {
                  EXPECT_EQ(broken_promise(load_model(entry.path(), {}, context)), "") << entry.path();
                }),
                testing::AnyOf("no error", HasSubstr("it was saved as text")));  // one FBX file is damaged so
    ++models;
  }
  EXPECT_GT(models, 0);
}

}  // namespace
}  // namespace diorama::test
