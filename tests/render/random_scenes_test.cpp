// What must hold of any scene, from its JSON to its pixels.
#include <algorithm>
#include <cstdlib>

#include "backends/software/software_renderer.h"
#include "render/fixture.h"
#include "render/random_scene.h"

namespace diorama::test {
namespace {

// Each new scene costs the gl backend some programs. DIORAMA_RANDOM_SCENES asks for a longer search.
uint32_t scene_count() {
  const char* wanted = std::getenv("DIORAMA_RANDOM_SCENES");
  return wanted ? std::stoul(wanted) : 12;
}

class RandomScenes : public RenderTest, public testing::WithParamInterface<uint32_t> {
 protected:
  RandomScenes() {
    Image texture(16, 16);
    for (int y = 0; y < texture.height; ++y) {
      for (int x = 0; x < texture.width; ++x) {
        const glm::u8vec4 texel(16 * x, 255 - 16 * y, 200, std::min(40 * std::abs(x - 8), 255));
        texture.at(x, y) = {texel.r, texel.g, texel.b, texel.a};
      }
    }
    write_png("t.png", texture);
  }

  std::unique_ptr<PreparedScene> load(const nlohmann::json& json) {
    const std::string text = json.dump();
    auto prepared = prepare({text.substr(1, text.size() - 2)});
    EXPECT_EQ(warnings, Diagnostics());
    return prepared;
  }

  RandomScene scene = random_scene(GetParam());
  testing::ScopedTrace trace{__FILE__, __LINE__, scene.animated.dump()};
};

TEST_P(RandomScenes, EveryFrameShowsSomethingAndKeepsTheBorderFree) {
  scene.animated.erase("ground");
  scene.animated["output"]["background"] = "transparent";
  const auto prepared = load(scene.animated);
  for (int frame = 0; frame < kRandomFrames; ++frame) {
    const Image image = draw(*prepared, frame);
    EXPECT_GT(covered_area(image), 0) << frame;
    int on_border = 0;
    for (int x = 0; x < image.width; ++x) on_border += image.at(x, 0).a + image.at(x, image.height - 1).a;
    for (int y = 0; y < image.height; ++y) on_border += image.at(0, y).a + image.at(image.width - 1, y).a;
    EXPECT_EQ(on_border, 0) << frame;
  }
}

TEST_P(RandomScenes, TracksEndInThePictureOfTheirLastKeys) {
  for (nlohmann::json* json : {&scene.animated, &scene.at_last_keys}) {
    json->erase("ground");  // like the framing, it depends on the whole motion
    (*json)["camera"].update({{"target", {0, 0, 0}}, {"distance", 7}, {"height", 6}});
    if (!(*json)["camera"].contains("projection")) (*json)["camera"].erase("height");
  }
  const auto animated = load(scene.animated);
  draw(*animated, 1);  // nothing of an earlier frame may stay
  const Image last = draw(*animated, kRandomFrames - 1);
  EXPECT_TRUE(last.pixels == draw(*load(scene.at_last_keys), kRandomFrames - 1).pixels);
}

// Colour counts for as much as it shows.
double difference(const Rgba8& a, const Rgba8& b) {
  const auto shown = [](const Rgba8& pixel) {
    return glm::dvec4(Vec3(pixel.r, pixel.g, pixel.b) * (pixel.a / 255.0), pixel.a);
  };
  const glm::dvec4 apart = glm::abs(shown(a) - shown(b));
  return std::max({apart.r, apart.g, apart.b, apart.a});
}

// The software backend is held to a new renderer's very pixels. A driver may round a few edges otherwise.
TEST_P(RandomScenes, TheBackendsAgree) {
  const auto prepared = load(scene.animated);
  for (const int frame : {3, 0}) {
    const Image image = draw(*prepared, frame);
    Image expected;
    make_software_renderer()->render(build_frame(*prepared, frame), expected);
    ASSERT_EQ(image.pixels.size(), expected.pixels.size());
    const bool is_exact = backend_name() == "software";
    size_t apart = 0;
    for (size_t at = 0; at < image.pixels.size(); ++at)
      apart += difference(image.pixels[at], expected.pixels[at]) > (is_exact ? 0 : 3) ? 1 : 0;
    EXPECT_LE(apart, is_exact ? 0 : image.pixels.size() / 200) << frame;
  }
}

INSTANTIATE_TEST_SUITE_P(Seed, RandomScenes, testing::Range(0U, scene_count()));

}  // namespace
}  // namespace diorama::test
