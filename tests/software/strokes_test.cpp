// Lines and points that are rasterised directly, against meshes of their quads.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <bit>
#include <random>

#include "assets/asset_cache.h"
#include "backends/software/software_renderer.h"
#include "frame/stroke_meshes.h"
#include "frame/strokes.h"
#include "image/encode.h"
#include "prepare/build_frame.h"
#include "scene/json/reader.h"
#include "support/files.h"

namespace diorama {
namespace {

template <class Pixel>
int differing_pixels(const Raster<Pixel>& a, const Raster<Pixel>& b) {
  using Bits = std::array<uint32_t, sizeof(Pixel) / sizeof(uint32_t)>;
  int count = 0;
  for (size_t index = 0; index < a.pixels.size(); ++index)
    count += std::bit_cast<Bits>(a.pixels[index]) != std::bit_cast<Bits>(b.pixels[index]) ? 1 : 0;
  return count;
}

class DirectStrokes : public testing::Test {
 protected:
  DirectStrokes() {
    write_ply("cloud.ply", 1500, 0, false, 0);
    write_ply("lit.ply", 800, 0, true, 0);
    write_ply("lines.ply", 60, 80, true, 0);
    write_ply("ties.ply", 1500, 300, false, 8);
    Image texture(8, 8);
    for (Rgba8& texel : texture.pixels) texel = std::bit_cast<Rgba8>(static_cast<uint32_t>(random_()));
    folder_.write("holes.png", view(encode_png(texture)));
  }

  // In a cube from -1 to 1; or, with `steps`, at so many places to the unit in the plane z = 0.
  void write_ply(const std::string& name, int points, int edges, bool has_normals, int steps) {
    std::string text = fmt::format("ply\nformat ascii 1.0\nelement vertex {}\n", points);
    for (const char* property : {"x", "y", "z", "u", "v", "red", "green", "blue", "nx", "ny", "nz"}) {
      if (has_normals || property[0] != 'n') text += fmt::format("property float {}\n", property);
    }
    text += fmt::format("element edge {}\nproperty int vertex1\nproperty int vertex2\nend_header\n", edges);
    const auto share = [&] { return static_cast<double>(random_()) / 0x1p32; };
    for (int point = 0; point < points; ++point) {
      for (int axis = 0; axis < 3; ++axis) {
        const double place = 2 * share() - 1;
        text += fmt::format("{:.5f} ", steps == 0  ? place
                                       : axis == 2 ? 0
                                                   : std::round(place * steps) / steps);
      }
      for (int more = 0; more < (has_normals ? 8 : 5); ++more) text += fmt::format("{:.3f} ", share());
      text += '\n';
    }
    for (int end = 0; end < 2 * edges; ++end)
      text += fmt::format("{}{}", random_() % points, end % 2 == 0 ? ' ' : '\n');
    folder_.write(name, text);
  }

  Frame frame_for(std::string_view meshes, std::string_view camera, int samples = 4, int width = 100) {
    const std::string text = fmt::format(
        R"({{"meshes": [{}], "camera": {{{}}}, "output": {{"width": {}, "height": 70, "samples": {}}}}})",
        meshes, camera, width, samples);
    FileAccess files;
    Diagnostics warnings;
    AssetCache cache(files);
    return build_frame(
        prepare_scene(read_scene(to_bytes(text), "scene.json", folder_.path(), {}, files, warnings), cache,
                      warnings),
        0);
  }

  static void expect_as_quads(const Frame& frame, const std::string& instruction_set = "") {
    ASSERT_TRUE(
        std::ranges::any_of(frame.calls, [](const DrawCall& call) { return call.draw->strokes != nullptr; }));
    const Frame quads = with_strokes_expanded(frame);
    const std::unique_ptr<Renderer> renderer = make_software_renderer(instruction_set);
    Image drawn, wanted;
    renderer->render(frame, drawn);
    renderer->render(quads, wanted);
    EXPECT_GT(std::ranges::count_if(wanted.pixels, [&](Rgba8 pixel) { return pixel != frame.background; }),
              20);
    EXPECT_EQ(differing_pixels(drawn, wanted), 0);
    AovImage described, wanted_description;
    renderer->render_aovs(frame, described);
    renderer->render_aovs(quads, wanted_description);
    EXPECT_EQ(differing_pixels(described, wanted_description), 0);
  }

  void expect_as_quads_through_each_camera(std::string_view meshes) {
    constexpr std::array kCameras{
        R"("azimuth": 0, "elevation": 0)",
        R"("projection": "orthographic", "azimuth": 0, "elevation": 0, "height": 2.1875)",
        R"("position": [0.3, 0.2, 0.4], "target": [0, 0, 0], "fov": 120)",
        R"("position": [1, 1, 2], "target": [0, 0, 0], "near": 2.2, "far": 2.7)",
        R"("projection": "orthographic", "position": [0.1, 0.2, 0.3], "target": [0, 0, 0], "far": 0.8)",
        R"("distance": 3000, "fov": 0.04)",
        R"("distance": 3, "intrinsics": {"fx": 150, "fy": 60, "cx": 10, "cy": 50})"};
    for (const char* camera : kCameras) {
      const int samples = std::array{4, 1, 4, 16}[turn_++ % 4];
      SCOPED_TRACE(fmt::format("{} through {} with {} samples", meshes, camera, samples));
      expect_as_quads(frame_for(meshes, camera, samples));
    }
  }

 private:
  std::mt19937 random_{1};
  test::TempDir folder_;
  int turn_ = 0;
};

constexpr std::string_view kMixedStrokes = R"(
    {"file": "cloud.ply", "point_size": 2}, {"shape": "sphere", "scale": 0.6},
    {"file": "lit.ply", "point_size": "auto", "point_shape": "round", "scale": [0.5, 1, -1], "rotation": [9, 8, 7]},
    {"shape": "cube", "scale": 0.5, "position": [0.5, 0, 0], "material": {"texture": "holes.png"}},
    {"file": "lines.ply", "line_width": 3, "material": {"texture": "holes.png", "alpha_cutoff": 0.5}},
    {"shape": "torus", "draw": "wireframe", "cull": "back"}, {"file": "cloud.ply", "position": [0.1, 0, 0]})";

TEST_F(DirectStrokes, PointsOfEachSizeAndShapeMatchTheirQuads) {
  for (const char* size : {"0.6", "1", "3.4", "5", "13", R"("auto")"}) {
    for (const char* shape : {"square", "round"}) {
      expect_as_quads_through_each_camera(
          fmt::format(R"({{"file": "cloud.ply", "point_size": {}, "point_shape": "{}"}})", size, shape));
    }
  }
}

TEST_F(DirectStrokes, LinesAndWireframesMatchTheirQuads) {
  for (const double width : {0.5, 1.0, 6.0}) {
    for (const char* mesh : {R"("file": "lines.ply")", R"("shape": "torus", "draw": "wireframe")"})
      expect_as_quads_through_each_camera(fmt::format(R"({{{}, "line_width": {}}})", mesh, width));
  }
}

TEST_F(DirectStrokes, EachKindOfMaterialMatchesOnQuads) {
  for (const char* keys :
       {R"("material": {"type": "pbr", "roughness": 0.3})", R"("shading": "gouraud")",
        R"("material": {"type": "unlit", "emissive": 0.2})",
        R"("material": {"type": "unlit", "ramp": {"colors": ["#ff0000", "#0000ff"]}})",
        R"("material": {"texture": "holes.png", "alpha_mode": "opaque"})",
        R"("material": {"texture": "holes.png", "alpha_cutoff": 0.5}, "point_shape": "round")"}) {
    for (const char* file : {"lit.ply", "lines.ply"})
      expect_as_quads_through_each_camera(
          fmt::format(R"({{"file": "{}", "point_size": 5, {}}})", file, keys));
  }
  expect_as_quads_through_each_camera(R"({"file": "cloud.ply", "point_size": "auto", "depth_shading": 1})");
}

// Points that close a surface have no lift, so they tie with the plane too.
TEST_F(DirectStrokes, TheEarlierWinsATie) {
  for (const char* keys : {R"("draw": "points")", R"("draw": "points", "point_size": 9)",
                           R"("draw": "points", "point_size": "auto")", R"("line_width": 2)"}) {
    const std::string strokes = fmt::format(R"({{"file": "ties.ply", {}}})", keys);
    const std::string again =
        fmt::format(R"({{"file": "ties.ply", {}, "material": {{"color": 0.2}}}})", keys);
    const std::string_view plane = R"({"shape": "plane", "rotation": [90, 0, 0], "scale": 0.5})";
    expect_as_quads_through_each_camera(fmt::format("{}, {}, {}", strokes, plane, again));
    expect_as_quads_through_each_camera(fmt::format("{}, {}", plane, strokes));
  }
}

TEST_F(DirectStrokes, MatchAmongOtherSurfacesAndBehindGlass) {
  expect_as_quads_through_each_camera(kMixedStrokes);
  expect_as_quads_through_each_camera(fmt::format(
      R"({}, {{"shape": "cone", "material": {{"type": "pbr", "transmission": 1}}}})", kMixedStrokes));
}

TEST_F(DirectStrokes, MatchAcrossTheRegionsOfAWideImage) {
  expect_as_quads(frame_for(kMixedStrokes, R"("distance": 3, "fov_x": 30, "fov": 45)", 4, kRegionSide + 200));
}

TEST_F(DirectStrokes, MatchOnEachInstructionSetAndNumberOfThreads) {
  const Frame frame = frame_for(kMixedStrokes, R"("position": [1, 1, 2], "near": 1.8, "far": 3)");
  for (const std::string& set : instruction_sets()) {
    for (const int threads : {1, 5}) {
      SCOPED_TRACE(fmt::format("{} on {} threads", set, threads));
      const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
      tbb::task_arena(threads).execute([&] { expect_as_quads(frame, set); });
    }
  }
}

TEST_F(DirectStrokes, MatchWhenTheyFillManyBlocksOfTheBins) {
  std::string copies = R"({"file": "cloud.ply"})";
  for (int copy = 1; copy < 200; ++copy)
    copies += fmt::format(R"(, {{"file": "cloud.ply", "rotation": [{}, 0, 0]}})", copy);
  const Frame frame = frame_for(copies, R"("distance": 5, "fov_x": 40, "fov": 40)", 4, 2000);
  tbb::task_arena(1).execute([&] { expect_as_quads(frame); });
}

TEST_F(DirectStrokes, AFrameStoresQuadsOnlyToSortThem) {
  const Frame frame =
      frame_for(R"({"file": "cloud.ply"}, {"file": "cloud.ply", "material": {"opacity": 0.5}})", "");
  EXPECT_EQ(frame.draws->at(0).mesh->vertices.size(), 1500);
  EXPECT_EQ(frame.draws->at(0).strokes->count, 1500);
  EXPECT_EQ(frame.draws->at(1).mesh->vertices.size(), 4 * 1500);
  EXPECT_EQ(frame.draws->at(1).strokes, nullptr);
}

}  // namespace
}  // namespace diorama
