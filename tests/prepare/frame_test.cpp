// That a frame asks a backend for no more work than its picture needs.
#include <gtest/gtest.h>

#include "prepare/scene_frames.h"

namespace diorama {
namespace {

TEST(BlendOrder, MeshesThatDoNotOverlapOnTheScreenTakeOneRunEach) {
  const Frame frame = frame_of(R"({"camera": {"azimuth": 0}, "materials": {"m": {"opacity": 0.5}}, "meshes": [
      {"shape": "sphere", "material": "m", "position": [-2, 0, 0]},
      {"shape": "sphere", "material": "m", "position": [2, 0, 0]}]})");
  ASSERT_EQ(frame.calls.size(), 2);
  for (const DrawCall& call : frame.calls) EXPECT_EQ(call.indices.size(), call.draw->mesh->indices.size());
}

TEST(ShadowMaps, AreDrawnAgainOnlyForWhatMoved) {
  const auto stale_after = [](const std::string& mesh, const std::string& light,
                              const std::string& animation) {
    const std::string text = R"({"ground": {}, "meshes": [{"shape": "cube")" + mesh + R"(}], "lights": [
        {"type": "directional", "shadows": true}, {"position": [3, 9, 0], "shadows": true)" +
                             light + R"(}], "animation": {"frames": 9)" + animation + "}}";
    const PreparedScene prepared = prepared_from(text);
    return stale_maps(build_frame(prepared, 1).shadows, build_frame(prepared, 0).shadows).size();
  };
  EXPECT_EQ(stale_after("", "", R"(, "turntable": {})"), 0);
  EXPECT_EQ(stale_after("", R"(, "orbit": {})", ""), 1);
  EXPECT_EQ(stale_after(R"(, "spin": {})", "", ""), 2);
}

TEST(Environment, IsPrefilteredOnlyForWhatNeedsIt) {
  const auto tables = [](const std::string& type) {
    return frame_of(R"({"meshes": [{"shape": "cube", "material": {"type": ")" + type + R"("}}]})").tables;
  };
  EXPECT_FALSE(tables("phong")[shader::kSkyTable]);
  EXPECT_TRUE(tables("mirror")[shader::kSkyTable]);
  EXPECT_FALSE(tables("mirror")[shader::kPrefilteredTable]);
  EXPECT_TRUE(tables("pbr")[shader::kPrefilteredTable]);
}

}  // namespace
}  // namespace diorama
