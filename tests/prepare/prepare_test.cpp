#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>

#include "assets/asset_cache.h"
#include "assets/environment/prefilter.h"
#include "assets/environment/sphere_grid.h"
#include "base/math.h"
#include "frame/frame.h"
#include "geometry/wire_edges.h"
#include "prepare/build_frame.h"
#include "prepare/extent.h"
#include "prepare/prepared_scene.h"
#include "scene/json/reader.h"

namespace diorama {
namespace {

constexpr double kRadian = std::numbers::pi / 180;

Frame frame_of(std::string_view text, int number = 0) {
  FileAccess files;
  Diagnostics warnings;
  AssetCache cache(files);
  return build_frame(
      prepare_scene(read_scene(to_bytes(text), "scene.json", ".", {}, files, warnings), cache, warnings),
      number);
}

TEST(Math, AgreesWithTheStandardLibrary) {
  for (int step = -400; step <= 400; ++step) {
    const double angle = step * 1.837;
    const double positive = std::exp(step / 20.0);
    EXPECT_NEAR(math::sin_degrees(angle), std::sin(angle * kRadian), 1e-13);
    EXPECT_NEAR(math::cos_degrees(angle), std::cos(angle * kRadian), 1e-13);
    EXPECT_NEAR(math::log2(positive), std::log2(positive), 1e-13);
    EXPECT_NEAR(math::exp2(angle / 20) / std::exp2(angle / 20), 1, 1e-13);
  }
  EXPECT_EQ(math::cos_degrees(270), 0);
  EXPECT_EQ(math::sin_degrees(-450), -1);
}

TEST(Mipmaps, KeepTheMeanLightOfAnOddSizedImage) {
  Image image(7, 5, {0, 0, 0, 255});
  image.at(6, 4) = image.at(0, 2) = image.at(3, 3) = {255, 255, 255, 255};
  const Texture texture = make_mipmapped(image, Encoding::srgb8, false);
  ASSERT_EQ(texture.levels(), 3);
  EXPECT_NEAR(decode_texel(texture.texels[texture.level_starts[2]], Encoding::srgb8).x, 3.0 / 35, 0.002);
}

TEST(Mipmaps, LeaveOutTheColorOfClearTexels) {
  Image image(2, 2, {255, 0, 0, 0});
  image.at(0, 0) = {0, 255, 0, 255};
  const auto smallest = std::bit_cast<Rgba8>(make_mipmapped(image, Encoding::linear8, true).texels[4]);
  EXPECT_EQ(smallest, (Rgba8{1, 254, 0, 64}));
}

TEST(SharedExponent, KeepsNineBitsOfTheBrightestChannel) {
  for (int step = -40; step < 52; ++step) {
    const glm::vec3 color = glm::vec3(0.9995f, 0.3f, 0) * std::exp2(static_cast<float>(step) * 0.3f);
    const glm::vec3 decoded = decode_texel(encode_texel({color, 1}, Encoding::rgb9e5), Encoding::rgb9e5);
    EXPECT_LE(glm::length(decoded - color), color.x / 256) << step;
  }
}

double energy(const HdrImage& image) {
  double sum = 0;
  for (int y = 0; y < image.height; ++y) {
    const double band =
        std::cos(180 * kRadian * y / image.height) - std::cos(180 * kRadian * (y + 1) / image.height);
    for (const glm::vec3& texel : image.row(y)) sum += texel.x * band / image.width;
  }
  return sum;
}

TEST(Prefilter, KeepsASunsEnergyAtEveryRoughness) {
  for (const glm::ivec2 sun : {glm::ivec2(0, 90), {301, 150}, {77, 20}}) {
    HdrImage sky(600, 300, glm::vec3(0));
    sky.at(sun.x, sun.y) = glm::vec3(50000);
    for (const HdrImage& level : prefilter(sky)) EXPECT_NEAR(energy(level) / energy(sky), 1, 0.03) << sun.y;
  }
}

TEST(Extent, FindsTheFarthestVertexInAnyDirection) {
  const Frame frame = frame_of(R"({"meshes": [
      {"shape": "torus", "scale": [1, 3, -2], "rotation": [20, 30, 40]},
      {"shape": "cone", "rotation": [70, 0, 10], "position": [2, 0.5, 0]}]})");
  for (int step = 0; step < 40; ++step) {
    const glm::dvec3 direction = direction_at(137.5 * step, 4.5 * step - 90);
    double farthest = -1e30;
    for (const Draw& draw : *frame.draws) {
      for (const Vertex& vertex : draw.mesh->vertices) {
        farthest = std::max(farthest, glm::dot(direction, transform_point(draw.transform, vertex.position)));
      }
    }
    EXPECT_NEAR(Extent(*frame.draws).support(direction), farthest, 1e-12);
  }
}

TEST(Extent, FindsTheFarthestPointOfACloudInNoOrder) {
  for (const float thickness : {1.0f, 0.0f}) {
    std::mt19937 random(1);
    const auto share = [&] { return static_cast<float>(random()) * 0x1p-32f; };
    const auto cloud = std::make_shared<Mesh>();
    for (int point = 0; point < 70'000; ++point)
      cloud->vertices.push_back({{share() - 5, 3 * share(), thickness * share()}, {}, {}});
    const SupportBounds bounds(cloud);
    for (int step = 0; step < 8; ++step) {
      const glm::dvec3 direction = direction_at(137.5 * step + 9, 20 * step - 70);
      double farthest = -1e30;
      for (const Vertex& vertex : cloud->vertices)
        farthest = std::max(farthest, glm::dot(direction, glm::dvec3(vertex.position)));
      EXPECT_EQ(bounds.support(direction), farthest);
    }
  }
}

TEST(WireEdges, ListsEachEdgeOnceInOrderAndNoDiagonal) {
  Mesh mesh;
  mesh.vertices.resize(5);
  mesh.indices = {3, 0, 1, 3, 1, 2, 2, 1, 4};  // a quad, and a triangle on its side
  mesh.outline_edges = {0b011, 0b110, 0b111};
  const WireEdges edges = list_wire_edges(mesh);
  EXPECT_EQ(edges.ends, (Buffer<uint32_t>{0, 1, 0, 3, 1, 2, 1, 4, 2, 3, 2, 4}));
  constexpr uint32_t kNone = WireEdges::kDiagonal;
  EXPECT_EQ(edges.of_corners, (Buffer<uint32_t>{1, 0, kNone, kNone, 2, 4, 2, 3, 5}));
}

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
    FileAccess files;
    Diagnostics warnings;
    const std::string text = R"({"ground": {}, "meshes": [{"shape": "cube")" + mesh + R"(}], "lights": [
        {"type": "directional", "shadows": true}, {"position": [3, 9, 0], "shadows": true)" +
                             light + R"(}], "animation": {"frames": 9)" + animation + "}}";
    AssetCache cache(files);
    const PreparedScene prepared =
        prepare_scene(read_scene(to_bytes(text), "scene.json", ".", {}, files, warnings), cache, warnings);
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
