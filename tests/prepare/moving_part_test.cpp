// A sequence's layouts where what stands still is laid out once, against those made from the whole scene.
#include "prepare/moving_part.h"

#include <gtest/gtest.h>

#include "assets/asset_cache.h"
#include "prepare/prepared_scene.h"
#include "prepare/timeline.h"
#include "scene/json/reader.h"

namespace diorama {
namespace {

PreparedScene prepared_sequence(const std::string& animation_keys) {
  const std::string text = R"({"occlusion": {}, "materials": {"fading": {}, "plain": {}}, "meshes": [
      {"shape": "plane", "scale": 100, "position": [0, -9, 0]},
      {"shape": "cube", "visible": false},
      {"position": [1, 0, 0], "children": [
          {"shape": "cone"},
          {"shape": "cube", "children": [{"shape": "torus"}, {"name": "arm", "shape": "cone",
                                                              "children": [{"shape": "sphere", "fit": 1}]}]},
          {"shape": "torus", "material": "plain"}]},
      {"material": "fading", "children": [{"shape": "sphere"}]},
      {"shape": "cube", "scale": 0},
      {"shape": "cylinder", "spin": {"axis": [1, 0, 0]}},
      {"shape": "sphere", "draw": "points"}], "animation": {"frames": 6, )" +
                           animation_keys + "}}";
  FileAccess files;
  Diagnostics warnings;
  AssetCache cache(files);
  return prepare_scene(read_scene(to_bytes(text), "scene.json", ".", {}, files, warnings), cache, warnings);
}

void expect_same_draws(const Draws& draws, const Draws& wanted) {
  ASSERT_EQ(draws.size(), wanted.size());
  for (size_t place = 0; place < draws.size(); ++place) {
    const auto facts = [place](const Draws& all) {
      const Draw& draw = all[place];
      return std::tie(draw.mesh, *draw.material, draw.transform, draw.bounds.min, draw.bounds.max,
                      draw.mesh_id, draw.surface_id, draw.casts_shadows, draw.back);
    };
    EXPECT_TRUE(facts(draws) == facts(wanted)) << "draw " << place;
  }
}

void expect_same_as_whole(const PreparedScene& prepared) {
  Timeline whole = prepared.timeline();
  whole.moving = nullptr;
  for (int frame = 0; frame < 6; ++frame) {
    SCOPED_TRACE(frame);
    const Moment moment = prepared.timeline().at(frame);
    const Moment wanted = whole.at(frame);
    expect_same_draws(moment.layout->draws, wanted.layout->draws);
    expect_same_draws(moment.layout->subject(), wanted.layout->subject());
    EXPECT_EQ(moment.layout->mesh_count, wanted.layout->mesh_count);
    EXPECT_EQ(moment.layout->surface_count, wanted.layout->surface_count);
    EXPECT_EQ(moment.scene->camera.fov, wanted.scene->camera.fov);
  }
}

TEST(MovingPart, HoldsWhatTracksAndSpinsChangeAndGivesTheSameLayouts) {
  const PreparedScene prepared = prepared_sequence(R"("tracks": [
      {"set": "meshes.2.children.1.children.arm.position.y", "keys": [[0, 1], [5, 4]]},
      {"set": "materials.fading.opacity", "keys": [[0, 1], [5, 0]]},
      {"set": "camera.fov", "keys": [[0, 30], [5, 50]]}])");
  ASSERT_TRUE(prepared.moving);
  EXPECT_EQ(prepared.moving->still.other_places, (std::vector<uint32_t>{2, 4, 6, 7, 9, 10, 12}));
  EXPECT_EQ(prepared.moving->scene.animation.value().tracks[0].path,
            "meshes.0.children.0.children.0.position.1");
  expect_same_as_whole(prepared);
}

TEST(MovingPart, IsOnlyWhatSpinsUnderACameraTurntable) {
  const PreparedScene prepared = prepared_sequence(R"("turntable": {"mode": "camera"})");
  ASSERT_TRUE(prepared.moving);
  EXPECT_EQ(prepared.moving->scene.meshes.size(), 1);
  expect_same_as_whole(prepared);
}

TEST(MovingPart, IsNotSoughtUnderAnObjectTurntable) {
  EXPECT_FALSE(prepared_sequence(R"("turntable": {"mode": "object"})").moving);
}

}  // namespace
}  // namespace diorama
