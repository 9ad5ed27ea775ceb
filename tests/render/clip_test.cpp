// Posed meshes, lights and cameras on each backend.
#include "prepare/timeline.h"
#include "render/fixture.h"

namespace diorama::test {
namespace {

class Clip : public RenderTest {
 protected:
  std::unique_ptr<PreparedScene> play(const std::string& model, const std::string& mesh_keys,
                                      Parts parts = {}) {
    parts.insert(parts.begin(), with(R"("meshes": [{"file": "$", "clip": 0 $}], "animation": {"fps": 2},
        "output": {"width": 96, "height": 96})",
                                     (source_dir() / model).string(), mesh_keys));
    parts.emplace_back(R"("animation": {"frames": 8})");
    return prepare(parts);
  }
};

// Backends keep uploads and shadow maps from frame to frame, and a new pose may reuse an old one's memory.
TEST_F(Clip, AFrameDoesNotDependOnTheFramesDrawnBeforeIt) {
  const Parts lit{R"("ground": {}, "lights": [{"type": "directional", "shadows": true},
      {"position": [3, 6, 2], "intensity": 30, "shadows": true}])"};
  for (const char* keys :
       {"", R"(, "normals": "flat")", R"(, "normals": "smooth", "material": {"opacity": 0.6})",
        R"(, "draw": "wireframe")"}) {
    const auto prepared = play("assets/models/octopus.glb", keys, lit);
    std::vector<Image> forwards(4);
    for (int frame = 0; frame < 4; ++frame) forwards[frame] = draw(*prepared, frame);
    for (int frame = 1; frame < 4; ++frame) EXPECT_NE(forwards[frame].pixels, forwards[frame - 1].pixels);
    for (const int frame : {2, 0, 3}) {
      draw({R"("meshes": [{"shape": "cube"}])", lit[0]});
      EXPECT_TRUE(draw(*prepared, frame).pixels == forwards[frame].pixels) << keys << frame;
    }
    EXPECT_TRUE(draw(*prepared, 5).pixels == forwards[1].pixels) << "it loops";
  }
}

TEST_F(Clip, TheFilesCameraAndLightMoveWithItsMesh) {
  const auto prepared = play("tests/references/assets/channels.glb", R"(, "position": [0, 10, 0])",
                             {R"("camera": {"from_file": 0})"});
  const Frame frame = build_frame(*prepared, 4);  // halfway through a turn of 30 degrees
  EXPECT_LT(glm::distance(frame.view.eye, turned({0, 12.4, 6}, kY, 15)), 1e-5);
  EXPECT_NEAR(frame.view.high.y, std::tan(0.55 / 2), 1e-6);
  const Light light = prepared->timeline().at(2).layout->lights.at(0);
  EXPECT_LT(glm::distance(light.position, Vec3(-0.5, 14, 3)), 1e-6);
  EXPECT_LT(glm::distance(light.color, Vec3(0.9, 0.925, 1)), 1e-6);
}

}  // namespace
}  // namespace diorama::test
