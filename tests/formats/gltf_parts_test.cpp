#include "formats/gltf_fixture.h"
#include "model/parts.h"

namespace diorama::test {
namespace {

using testing::ElementsAre;

TEST_F(Gltf, APartGoesByTheNamesOfItsNodeAndOfThoseAboveIt) {
  const Model model = load(json("}", R"("nodes": [{"name": "wheel", "mesh": 0}, {"name": "bone"},
      {"name": "car", "children": [3, 1]}, {"children": [0]}, {"name": "wheel", "mesh": 0}, {"name": "road", "mesh": 0},
      {"name": "sun", "extensions": {"KHR_lights_punctual": {"light": 0}}}],
      "extensions": {"KHR_lights_punctual": {"lights": [{"type": "point"}]}})"));
  EXPECT_THAT(part_names(model), ElementsAre("car", "wheel", "road", "sun"));
  const auto chosen = [&](const std::vector<std::string>& names) {
    const NamedNodes nodes(model, names);
    std::string marks;
    for (const ModelPart& part : model.parts) marks += nodes.contains(part.node) ? 'x' : '-';
    return marks + (nodes.contains(model.lights.at(0).node) ? 'x' : '-');
  };
  EXPECT_EQ(chosen({"car"}), "x---");
  EXPECT_EQ(chosen({"wheel"}), "xx--");
  EXPECT_EQ(chosen({"road", "sun"}), "--xx");
  EXPECT_EQ(chosen({"bone", ""}), "----");
}

TEST_F(Gltf, VariantsChooseAPartsMaterial) {
  const std::string text = json(R"(}, "material": 2, "extensions": {"KHR_materials_variants": {"mappings": [
      {"material": 1, "variants": [0, 3]}, {"material": 0, "variants": [2]}]}})",
                                R"("nodes": [{"mesh": 0}], "extensionsRequired": ["KHR_materials_variants"],
      "materials": [{"name": "red"}, {"name": "blue"}, {"name": "grey"}], "extensions": {"KHR_materials_variants":
      {"variants": [{"name": "sea"}, {"name": "plain"}, {"name": "fire"}, {"name": "sky"}]}})");
  const Model model = load(text);
  EXPECT_EQ(warnings(), "");
  EXPECT_THAT(model.variants, ElementsAre("sea", "plain", "fire", "sky"));
  std::string names;
  for (const std::optional<int> variant : {std::optional<int>(), {0}, {1}, {2}, {3}})
    names += model.materials.at(material_under(model.parts.at(0), variant)).name + " ";
  EXPECT_EQ(names, "grey blue grey red blue ");

  EXPECT_EQ(load(replaced(text, "[0, 3]", "[0, 4]")).parts.at(0).variants.size(), 2);
  EXPECT_THAT(warnings(), HasSubstr("mappings.0: there is no variant 4"));
  EXPECT_EQ(load(replaced(text, R"("material": 1)", R"("material": 3)")).parts.at(0).variants.size(), 1);
  EXPECT_THAT(warnings(), HasSubstr("mappings.0: there is no material 3"));
}

}  // namespace
}  // namespace diorama::test
