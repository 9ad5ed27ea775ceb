#include "formats/imported/imported_model.h"
#include "formats/model_fixture.h"
#include "formats/threemf/threemf.h"
#include "image/decode.h"
#include "support/text_tree.h"

// ZIP, gzip, 3MF's XML and TIFF when they are cut or split, on the fuzzers' seeds; and an importer's scene
// when it is wrong. tests/cli has what these formats mean.
namespace diorama::test {
namespace {

class Containers : public ReaderTest {
 protected:
  static std::string seed(const std::string& name) {
    return read_bytes(source_dir() / "tests/fuzz/seeds" / name);
  }

  Model read_package(std::string_view text, size_t piece_size = 1000) {
    LoadContext context{files_, diagnostics};
    return read_3mf_package(TextTree(text, piece_size), "a.3mf", context);
  }

  Model read_scene(imported::Scene scene) {
    LoadContext context{files_, diagnostics};
    return make_imported_model(std::move(scene), {"a.fbx"}, context);
  }

 private:
  FileAccess files_;
};

TEST_F(Containers, EveryTruncationIsToldOf) {
  read_every_truncation("a.zip", seed("zip/nested.zip"), true);
  read_every_truncation("a.zip", seed("zip/wide.zip"), true);
  read_every_truncation("a.obj.gz", seed("gzip/one.gz"), true);

  const std::string package = seed("3mf/project.txt");  // its root document comes last
  ASSERT_THAT(corners(read_package(package)), testing::Not(IsEmpty()));
  for (size_t size = 0; size < package.rfind('>'); ++size)
    EXPECT_NE(error_of([&] { read_package(package.substr(0, size)); }), "no error") << size;

  const std::string tiff = seed("tiff/tiles.tif");
  const Image whole = decode_image(tiff, {});
  for (size_t size = 0; size < tiff.size(); ++size)
    error_of([&] { EXPECT_TRUE(decode_image(tiff.substr(0, size), {}) == whole) << size; });
}

TEST_F(Containers, XmlIsTheSameInPiecesOfAnySize) {
  const std::string package = seed("3mf/properties.txt");
  const Points whole = corners(read_package(package, package.size()));
  const std::string damaged = replaced(package, "v3=\"3\"", "v3=\"9\"");
  const std::string message = error_of([&] { read_package(damaged, package.size()); });
  ASSERT_THAT(message, HasSubstr("there is no vertex 9"));
  for (size_t size = 1; size < 100; ++size) {
    EXPECT_EQ(corners(read_package(package, size)), whole) << size;
    EXPECT_EQ(error_of([&] { read_package(damaged, size); }), message) << size;
  }
}

TEST_F(Containers, NothingThatAnImporterSendsIsTrusted) {
  const imported::Scene sound{
      .nodes = {{.meshes = {0}}},
      .meshes = {{.positions = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, .corners = {0, 1, 2}, .face_sizes = {3}}},
      .materials = {{}}};
  EXPECT_EQ(corners(read_scene(sound)), sound.meshes[0].positions);
  using Damage = void (*)(imported::Scene&);
  for (const Damage damage : std::initializer_list<Damage>{
           [](auto& scene) { scene.nodes[0].parent = 0; }, [](auto& scene) { scene.nodes[0].meshes = {1}; },
           [](auto& scene) { scene.nodes[0].local[0][0] = NAN; },
           [](auto& scene) { scene.meshes[0].material = 1; },
           [](auto& scene) { scene.meshes[0].corners[2] = 3; },
           [](auto& scene) { scene.meshes[0].face_sizes = {4}; },
           [](auto& scene) { scene.meshes[0].uvs.resize(2); },
           [](auto& scene) { scene.meshes[0].bones.push_back({.node = 1}); },
           [](auto& scene) { scene.materials[0].maps.clear(); }}) {
    imported::Scene scene = sound;
    damage(scene);
    EXPECT_THAT(error_of([&] { read_scene(scene); }), HasSubstr("a.fbx: error"));
  }
}

}  // namespace
}  // namespace diorama::test
