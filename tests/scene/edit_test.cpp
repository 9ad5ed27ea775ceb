#include <fmt/format.h>

#include "scene/json/keys.h"
#include "scene/json/material_edits.h"
#include "scene/json/paths.h"
#include "scene/scene_fixture.h"

namespace diorama::test {
namespace {

using testing::HasSubstr;

class Edit : public SceneFixture {
 protected:
  Material edited(const Material& material, const std::string& keys) {
    const Scene scene = read(R"({"meshes": [{"shape": "cube", "edit": {"*": {)" + keys + "}}}]}");
    const MaterialEdit* edit = &scene.meshes.at(0).edits.at(0);
    return with_edits(material, {&edit, 1});
  }
};

// Calls visit(key) for each key of a copy of the material.
void for_each_key(const Material& material, const std::function<void(const Key&)>& visit) {
  std::vector<Material> library{material};
  const KeyTable table = std::get<Object>(material_library(library).item(0)).open();
  std::ranges::for_each(table.keys, visit);
}

std::map<std::string_view, std::vector<double>> numbers_of(const Material& material) {
  std::map<std::string_view, std::vector<double>> numbers;
  for_each_key(material, [&](const Key& key) {
    if (const auto* field = find_option<Numbers>(key.field)) numbers[key.name] = field->get();
  });
  return numbers;
}

TEST_F(Edit, ChangesEachNumberOfAMaterialAndNoOther) {
  const auto before = numbers_of({});
  ASSERT_TRUE(before.contains("roughness"));
  for_each_key({}, [&](const Key& key) {
    const auto* field = find_option<Numbers>(key.field);
    if (!field) return;
    const double value = std::max(field->range.min, 0.0) + 0.375;
    auto expected = before;
    expected[key.name].assign(number_count(field->form), value);
    EXPECT_EQ(numbers_of(edited({}, fmt::format(R"("{}": {})", key.name, value))), expected) << key.name;
  });
}

TEST_F(Edit, ReplacesAndRemovesEachMapAndKeepsItsPlace) {
  for (const MapSlotInfo& info : kMapSlots) {
    Material material;
    material.maps[info.slot] = {
        .image = std::make_shared<ImageSource>(), .wrap_v = Wrap::clamp, .second_uvs = true};
    const TextureMap replaced = edited(material, fmt::format(R"("{}": "a.png")", info.key)).maps[info.slot];
    EXPECT_EQ(replaced.image->file, folder / "a.png") << info.key;
    EXPECT_TRUE(replaced.wrap_v == Wrap::clamp && replaced.second_uvs) << info.key;
    const TextureMap wrapped =
        edited(material, fmt::format(R"("{}": {{"wrap": "mirror"}})", info.key)).maps[info.slot];
    EXPECT_TRUE(wrapped.image == material.maps[info.slot].image && wrapped.wrap_v == Wrap::mirror)
        << info.key;
    EXPECT_FALSE(edited(material, fmt::format(R"("{}": false)", info.key)).maps[info.slot].image) << info.key;
  }
}

TEST_F(Edit, GivesDependentDefaultsOnlyWhereTheFileHasNoValue) {
  EXPECT_EQ(edited({}, R"("emissive_map": "a.png")").emissive, Color(1));
  EXPECT_EQ(edited({}, R"("emissive_map": false)").emissive, Color(0));
  EXPECT_EQ(edited({.emissive = Color(3)}, R"("emissive_map": "a.png")").emissive, Color(3));
  EXPECT_EQ(edited({}, R"("type": "mirror")").color, Color(1));
  EXPECT_EQ(edited({.color = Color(0.25)}, R"("type": "mirror")").color, Color(0.25));
}

TEST_F(Edit, TakesFlagsAndRampsAndChecksThemAsAMaterialDoes) {
  const Material material = edited({}, R"("tint_specular": true, "ramp": {"colors": [0, 1, 0]})");
  EXPECT_TRUE(material.tint_specular);
  EXPECT_EQ(material.ramp.value_or(Ramp()).colors.size(), 3U);
  EXPECT_THAT(errors(R"({"meshes": [{"edit": {"a.b": {"colour": 1}}}]})"),
              HasSubstr(R"(meshes.0.edit."a.b".colour: unknown key "colour"; did you mean "color"?)"));
  EXPECT_THAT(errors(R"({"meshes": [{"edit": {"*": {"opacity": 2}}}]})"), HasSubstr("must be at most 1"));
}

TEST(Paths, AnyNameComesBackFromItsStep) {
  for (const std::string name : {"plain", "", "a.b", "a..b.", "\"", R"(\".\)", "x=1", R"(C:\a)"}) {
    const std::string path = as_step(name) + ".rest";
    std::string_view rest = path;
    EXPECT_TRUE(is_well_formed_path(path)) << path;
    EXPECT_EQ(take_step(rest), name);
    EXPECT_EQ(rest, "rest");
  }
}

TEST_F(Edit, AQuotedStepIsANameAndNeverAnIndex) {
  const Scene scene = read(R"({"meshes": [{"name": "1"}, {}]})", {{R"(meshes."1".scale)", "3"}});
  EXPECT_EQ(scene.meshes.at(0).scale.x, 3);
}

}  // namespace
}  // namespace diorama::test
