#include <gtest/gtest.h>
#include <tbb/parallel_for.h>

#include <random>

#include "assets/environment/ring_sums.h"
#include "assets/environment/sphere_grid.h"
#include "assets/named_files.h"
#include "assets/texture_loader.h"
#include "image/encode.h"
#include "support/files.h"

namespace diorama {
namespace {

TEST(RingSums, AreTheSumsOverEveryTexel) {
  constexpr double kLeastCosine = 0.3;
  std::mt19937 random(19);
  HdrImage image(32, 16);
  for (glm::vec3& texel : image.pixels) texel = {random() % 10, random() % 10, random() % 10};
  RingSums sums{HdrImage(32, 16, glm::vec3(1)), std::vector<float>(16, 1)};
  RingSource(image).add_to(sums, kLeastCosine, [](std::vector<double> cosines) {
    for (double& cosine : cosines) cosine -= kLeastCosine;
    return cosines;
  });

  const SphereGrid grid(32, 16);
  for (int at = 0; at < 32 * 16; at += 7) {
    glm::dvec4 expected(1);
    for (int y = 0; y < 16; ++y) {
      const double area = (cap_area((y + 1) / 16.0) - cap_area(y / 16.0)) / 32;
      for (int x = 0; x < 32; ++x) {
        const double cosine = glm::dot(grid.direction(x, y), grid.direction(at % 32, at / 32));
        expected += glm::dvec4(image.at(x, y), 1) * area * std::max(cosine - kLeastCosine, 0.0);
      }
    }
    const glm::dvec4 found(sums.radiance.pixels[at], sums.weights[at / 32]);
    EXPECT_LT(glm::distance(found, expected), 1e-4) << at;
  }
}

TextureRequest request_for(const std::filesystem::path& file) {
  return {std::make_shared<const ImageSource>(ImageSource{.file = file, .required = false}), Encoding::srgb8};
}

SceneAssets loaded_by(TextureLoader& loader, Diagnostics& warnings) {
  FileAccess files;
  AssetCache cache(files);
  int other_runs = 0;
  loader.load(cache, [&] { ++other_runs; });
  EXPECT_EQ(other_runs, 1);
  SceneAssets assets;
  loader.hand_over(assets, warnings);
  return assets;
}

TEST(TextureLoader, KeepsTheAlphaOfAnEmissiveMapThatIsAnotherMapToo) {
  const test::TempDir folder;
  const auto file = folder.write("black.png", view(encode_png(Image(8, 8, {0, 0, 0, 200}))));
  TextureLoader loader;
  loader.add(request_for(file), true);
  loader.add(request_for(file), false);
  Diagnostics warnings;
  const SceneAssets assets = loaded_by(loader, warnings);
  ASSERT_EQ(assets.distinct_textures.size(), 1);
  EXPECT_EQ(assets.distinct_textures[0].second->texels[0] >> 24, 200);
}

TEST(TextureLoader, ReportsInTheOrderOfUseWhateverTheSizes) {
  const test::TempDir folder;
  TextureLoader loader;
  const std::vector<std::string> names{"middle", "small", "largest-of-all"};
  for (const std::string& name : names) loader.add(request_for(folder.write(name, name)), false);
  Diagnostics warnings;
  loaded_by(loader, warnings);
  ASSERT_EQ(warnings.size(), names.size());
  for (size_t i = 0; i < names.size(); ++i) EXPECT_EQ(warnings[i].where.file, folder / names[i]);
}

TEST(TextureLoader, PassesOnTheFailureOfItsOtherWork) {
  FileAccess files;
  AssetCache cache(files);
  EXPECT_THROW(TextureLoader().load(cache, [] { fail_input({}, "no mesh"); }), Error);
}

// A task that runs out of memory cancels its siblings so.
TEST(AssetCache, KeepsAWholeMeshWhenItsCallerIsCancelled) {
  FileAccess files;
  AssetCache cache(files);
  const MeshRequest request{std::make_shared<const Mesh>(make_shape(Shape::cube))};
  tbb::task_group_context context;
  const auto load_cancelled = [&](int /*only*/) {
    context.cancel_group_execution();
    cache.mesh(request);
  };
  tbb::parallel_for(0, 1, load_cancelled, context);
  EXPECT_EQ(cache.mesh(request)->support_bounds->bounds().max, glm::dvec3(1));
}

TEST(NamedFiles, AreFoundInAGlbWhoseJsonRunsPastItsHead) {
  const test::TempDir folder;
  const auto image = folder.write("map.png", "pixels");
  for (const size_t padding : {size_t{0}, FileHead::kMostBytes}) {
    const std::string json = "{" + std::string(padding, ' ') + R"("images": [{"uri": "map.png"}]})";
    const std::array<uint32_t, 3> numbers{2, 0, static_cast<uint32_t>(json.size())};
    std::string glb = "glTF";
    glb.append(reinterpret_cast<const char*>(numbers.data()), sizeof numbers).append("JSON").append(json);
    FileAccess files;
    NamedFiles named(files);
    named.add(std::array{folder.write("model.glb", glb.append(FileHead::kMostBytes, '\0'))});
    EXPECT_TRUE(named.contains(image)) << padding;
  }
}

}  // namespace
}  // namespace diorama
