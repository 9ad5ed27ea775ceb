#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <mutex>
#include <numbers>

#include "backends/simd/instruction_sets.h"
#include "backends/trace/trace_renderer.h"
#include "render/skies.h"
#include "render/traced.h"

namespace diorama::test {
namespace {

class TracedPictures : public TracedTest {
 protected:
  // A chequered floor, glass, metal and a lamp, under a sky with a sun.
  Parts still_life(int paths, int height = 48) {
    Image board(2, 2, {40, 40, 200, 255});
    board.at(0, 0) = board.at(1, 1) = {230, 230, 230, 255};
    write_png("board.png", board);
    folder.write("sky.hdr", radiance_file(32, [](const Vec3& way) {
                   return glm::distance(way, glm::normalize(Vec3(1, 1.5, 0))) < 0.12 ? Vec3(40)
                                                                                     : compass(way) * 0.4;
                 }));
    return {camera(perspective({0, 2, 4}, {0, 0.3, 0}, 35)), noisy(paths, height), R"(
      "environment": {"file": "sky.hdr", "visible": false}, "meshes": [
      {"shape": "plane", "scale": 3, "material": {"type": "pbr", "color": 1, "uv_scale": [9, 9],
                                                  "texture": {"file": "board.png", "filter": "nearest"}}},
      {"shape": "sphere", "scale": 0.5, "position": [-0.9, 0.5, 0],
       "material": {"type": "pbr", "color": 1, "roughness": 0, "transmission": 1, "thickness": 1}},
      {"shape": "torus", "scale": 0.5, "position": [0.7, 0.4, 0], "material": {"type": "pbr", "metallic": 1, "roughness": 0.1}},
      {"shape": "cube", "scale": 0.1, "position": [0, 1.9, 1], "material": {"emissive": 20}}])"};
  }

  static Parts plus(Parts parts, const std::string& more) {
    parts.push_back(more);
    return parts;
  }
};

// A sun that only paths through the ball can find would leave specks all over the floor.
TEST_F(TracedPictures, ACausticLeavesNoFirefliesAtTheDefaults) {
  const Vec3 sun = lat_long_direction(20, 20, 64);
  folder.write("sun.hdr", radiance_file(64, [&](const Vec3& way) {
                 return Vec3(glm::distance(way, sun) < 1e-6 ? 1000 : 0.1);
               }));
  const RadianceImage image = radiance({camera(perspective({0, 0.4, 0.4}, kOrigin, 90)), noisy(32, 48),
                                        kDenoised, material(kDiffuseOnly + R"(, "color": 0.5)"),
                                        R"("environment": {"file": "sun.hdr"}, "meshes": [
      {"shape": "plane", "scale": 50, "material": "m"},
      {"shape": "sphere", "scale": 0.5, "position": [0, 1.5, 1], "material": {"type": "glass"}},
      {"shape": "sphere", "scale": 0.5, "position": [0, 1, 2.1], "material": {"type": "mirror"}}])"});
  for (int y = 8; y < image.height - 1; ++y) {
    for (int x = 1; x < image.width - 1; ++x) {
      const float round =
          std::max({image.at(x - 1, y).g, image.at(x + 1, y).g, image.at(x, y - 1).g, image.at(x, y + 1).g});
      ASSERT_LT(image.at(x, y).g, 1.05 * round) << x << ", " << y;
    }
  }
}

TEST_F(TracedPictures, NoPixelDependsOnTheInstructionSetTheThreadsOrTheBands) {
  const tbb::global_control workers(tbb::global_control::max_allowed_parallelism, 4);
  for (const char* tone_map : {"none", "aces"}) {
    const Frame frame = build_frame(*prepare(plus(still_life(16), with(R"("ground": {"shadow_only": true},
        "output": {"width": 19, "height": 105, "denoise": true, "tone_map": "$"})",
                                                                       tone_map))),
                                    0);
    RadianceImage first, other;
    renderer().render_radiance(frame, first);
    int threads = 1;
    for (const std::string& set : instruction_sets()) {
      tbb::task_arena(threads++).execute([&] {
        make_trace_renderer({set, 1})->render_radiance(frame, other);
      });
      EXPECT_TRUE(first == other) << set << ", " << tone_map;
    }
  }
}

TEST_F(TracedPictures, OnlyTheSeedChangesTheNoise) {
  const Parts scene = still_life(2, 16);
  const RadianceImage first = radiance(scene);
  EXPECT_FALSE(first == radiance(plus(scene, R"("output": {"seed": 1})")));
  EXPECT_TRUE(first == radiance(plus(scene, R"("output": {"samples": 64})")));
  // So what stands still in a sequence does not crawl.
  EXPECT_TRUE(first == radiance(plus(scene, R"("animation": {"frames": 9})"), 7));
}

TEST_F(TracedPictures, ALensBlursEachDepthByItsCircleOfConfusion) {
  const View view = perspective(4.0 * kZ, kOrigin, 30);
  const std::string edge = R"("meshes": [{"shape": "cube", "scale": [9, 9, 1e-4], "position": [9, 0, 0],
      "material": {"type": "unlit", "color": 1}}])";
  for (const double focus : {4.0, 2.0, 8.0}) {
    const Image image =
        draw({camera(view), noisy(256), edge, R"("camera": {"target": [0, 0, 0], "aperture": 1})",
              focus == 4 ? "" : with(R"("camera": {"focus": $})", focus)});
    EXPECT_TRUE(shows(image, view,
                      [&](const Ray& ray) {
                        const double radius = 0.5 * std::abs(1 - 4 / focus);
                        const double x = std::clamp(
                            4 * ray.direction.x / -ray.direction.z / std::max(radius, 1e-9), -1.0, 1.0);
                        return Vec3(0.5 + (x * std::sqrt(1 - x * x) + std::asin(x)) / std::numbers::pi);
                      },
                      {.levels = 4, .reach = 0.4}))
        << focus;
  }
}

TEST_F(TracedPictures, ProgressIsReportedWithinAFrame) {
  std::mutex mutex;
  std::vector<double> shares;
  const std::unique_ptr<Renderer> own = make_trace_renderer();
  own->report_progress_to([&](double share) {
    const std::lock_guard lock(mutex);
    shares.push_back(share);
  });
  Image image;
  own->render(build_frame(*prepare(still_life(1)), 0), image);
  ASSERT_GT(shares.size(), 10U);
  EXPECT_LT(std::ranges::min(shares), 0.1);
  EXPECT_EQ(std::ranges::max(shares), 1);
}

}  // namespace
}  // namespace diorama::test
