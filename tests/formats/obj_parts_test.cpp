#include <set>

#include "formats/model_fixture.h"
#include "model/parts.h"

namespace diorama::test {
namespace {

using Names = std::vector<std::string>;
using testing::ElementsAre;

class ObjParts : public ReaderTest {
 protected:
  Model with_parts(const std::string& text) {
    FileAccess files;
    LoadContext context{.files = files, .warnings = diagnostics, .with_parts = true};
    Model model = model_formats().read(dir / "a.obj", to_bytes(text), context);
    EXPECT_EQ(broken_promise(model), "");
    return model;
  }

  // Each primitive is known by the x of its first corner.
  static std::multiset<double> hidden_by(const Model& model, const std::string& name) {
    const NamedNodes named(model, Names{name});
    std::multiset<double> found;
    for (const ModelPart& part : model.parts) {
      for (size_t i = 0; i < part.mesh->indices.size() && named.contains(part.node);
           i += corners_of(part.mesh->primitive))
        found.insert(corner(*part.mesh, i).position.x);
    }
    return found;
  }

  static std::string face(int x) { return "v " + std::to_string(x) + " 0 0\nv 9 1 0\nv 9 0 1\nf -3 -2 -1\n"; }
};

TEST_F(ObjParts, ObjectsHoldGroups) {
  const Model model =
      with_parts(face(0) + "o Chair\n" + face(1) + "g legs\n" + face(2) + "l 7 8\ng seat # soft\n" + face(3) +
                 "o Table\n" + face(4) + "g legs\n" + face(5) + "g empty\n");
  EXPECT_EQ(part_names(model), (Names{"Chair", "legs", "seat", "Table"}));
  EXPECT_THAT(hidden_by(model, "Chair"), ElementsAre(1, 2, 2, 3));
  EXPECT_THAT(hidden_by(model, "legs"), ElementsAre(2, 2, 5));
  EXPECT_THAT(hidden_by(model, "seat"), ElementsAre(3));
  EXPECT_THAT(hidden_by(model, "Table"), ElementsAre(4, 5));
}

TEST_F(ObjParts, AGroupLineMayHoldSeveralNamesOrOneWithSpaces) {
  const Model model = with_parts("g car wheel\n" + face(1) + "g car\n" + face(2) + "g\n" + face(3));
  EXPECT_THAT(hidden_by(model, "car"), ElementsAre(1, 2));
  EXPECT_THAT(hidden_by(model, "wheel"), ElementsAre(1));
  EXPECT_THAT(hidden_by(model, "car wheel"), ElementsAre(1));
}

TEST_F(ObjParts, ACloudIsSplitWhereItsVerticesStand) {
  EXPECT_THAT(hidden_by(with_parts("o a\nv 1 0 0\no b\nv 2 0 0\nv 3 0 0\n"), "b"), ElementsAre(2, 3));
}

TEST_F(ObjParts, NamesChangeNoNormalOrMaterial) {
  dir.write("a.mtl", "newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1");
  const std::string text =
      "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0.2\nv 2 1 0.1\n"
      "g a\nusemtl red\nf 1 2 3\nusemtl blue\nf 2 5 4\ng b\nusemtl red\nf 2 4 3\n";
  const auto drawn = [](const Model& model) {
    std::vector<std::tuple<glm::vec3, glm::vec3, Color>> all;
    for (const ModelPart& part : model.parts) {
      for (size_t i = 0; i < part.mesh->indices.size(); ++i) {
        const Vertex& vertex = corner(*part.mesh, i);
        all.emplace_back(vertex.position, vertex.normal, model.materials[part.material].color);
      }
    }
    return all;
  };
  const Model whole = read("a.obj", text);
  const Model split = with_parts(text);
  EXPECT_EQ(whole.parts.size(), 2);
  EXPECT_EQ(split.parts.size(), 3);
  EXPECT_EQ(drawn(split), drawn(whole));
}

}  // namespace
}  // namespace diorama::test
