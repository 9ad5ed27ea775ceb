#include "render/fixture.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <nlohmann/json.hpp>

#include "assets/asset_cache.h"
#include "image/encode.h"
#include "scene/json/reader.h"

namespace diorama::test {
namespace {

using Levels = glm::dvec4;

Levels levels_of(const Paint& paint, bool raw) {
  Levels levels(glm::clamp(paint.color, 0.0, 1.0), paint.alpha);
  for (int channel = 0; channel < 3 && !raw; ++channel) levels[channel] = linear_to_srgb(levels[channel]);
  return levels * 255.0;
}

// By how many levels a pixel lies outside a range. Colour under zero alpha means nothing.
double excess(const Rgba8& pixel, const Levels& low, const Levels& high) {
  const Levels actual(pixel.r, pixel.g, pixel.b, pixel.a);
  const Levels outside = glm::max(low - actual, actual - high);
  return pixel.a == 0 ? outside.a : std::max({outside.r, outside.g, outside.b, outside.a});
}

std::string save_failure(const Image& actual, const Image& expected) {
  static int count = 0;
  const auto* test = testing::UnitTest::GetInstance()->current_test_info();
  const std::filesystem::path folder = binary_dir() / "failed-renders" / backend_name();
  const std::filesystem::path file = folder / fmt::format("{}-{}.png", test->name(), ++count);
  Image both(2 * actual.width, actual.height);
  for (int y = 0; y < both.height; ++y) {
    std::ranges::copy(expected.row(y), std::ranges::copy(actual.row(y), both.row(y).begin()).out);
  }
  std::filesystem::create_directories(folder);
  std::ofstream(file, std::ios::binary) << view(encode_png(both));
  return file.string();
}

// Unless a scene gives its paths, it gets one for each sample, no bounces, and the raster default for
// shadows.
void trace_like_a_raster(nlohmann::json& scene) {
  if (scene["output"].contains("paths")) return;
  scene["output"]["paths"] = scene["output"].value("samples", 4);
  scene["output"]["bounces"] = 0;
  if (!scene.contains("lights")) return;
  for (nlohmann::json& light : scene["lights"]) light.emplace("shadows", false);
}

}  // namespace

std::string to_json(double number) { return fmt::format("{}", number); }
std::string to_json(const Vec3& vector) { return with("[$, $, $]", vector.x, vector.y, vector.z); }

std::string material(std::string_view keys) { return with(R"("materials": {"m": {$}})", keys); }

std::string camera(const View& view) {
  const std::string lens = view.orthographic
                               ? with(R"("projection": "orthographic", "height": $)", 2 * view.half_size.y)
                               : with(R"("fov": $)", 2 * glm::degrees(std::atan(view.half_size.y)));
  return with(R"("camera": {"position": $, "target": $, "up": $, $})", view.eye, view.eye + view.forward,
              view.up, lens);
}

const View& floor_view() {
  static const View view = perspective({0.5, 3, 2}, kOrigin);
  return view;
}

std::string floor_scene() {
  return camera(floor_view()) + R"(, "meshes": [{"shape": "plane", "scale": 6, "material": "m"}])";
}

Hit on_floor(const Ray& ray) { return hit_quad(ray, kOrigin, 6.0 * kX, -6.0 * kZ).value_or(Hit{}); }

const View& wall_view() {
  static const View view = orthographic(5.0 * kZ, kOrigin, 2);
  return view;
}

std::string wall_scene() {
  return camera(wall_view()) +
         R"(, "meshes": [{"shape": "plane", "scale": [1.5, 1, 1], "rotation": [90, 0, 0], "material": "m"}])";
}

Hit on_wall(const Ray& ray) { return hit_quad(ray, kOrigin, kAspect * kX, kY).value_or(Hit{}); }

testing::AssertionResult shows(const Image& image, const View& view, const Painter& painter,
                               const Match& match) {
  const Vec2 size(image.width, image.height);
  const auto levels_at = [&](const Vec2& place) -> std::optional<Levels> {
    const std::optional<Paint> paint = painter(view.ray(place / size));
    return paint ? std::optional(levels_of(*paint, match.raw)) : std::nullopt;
  };
  Image expected(image.width, image.height, {});
  size_t compared = 0, wrong = 0;
  double worst = 0;
  std::string worst_pixel;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      const Vec2 center(x + 0.5, y + 0.5);
      const std::optional<Levels> wanted = levels_at(center);
      if (!wanted) continue;
      ++compared;
      const glm::u8vec4 bytes(*wanted + 0.5);
      expected.at(x, y) = {bytes.r, bytes.g, bytes.b, bytes.a};
      const Rgba8 pixel = image.at(x, y);
      Levels low = *wanted, high = *wanted;
      for (int step = 0; step < 25 && excess(pixel, low, high) > match.levels; ++step) {
        const Vec2 offset(glm::ivec2(step % 5, step / 5) - 2);
        const Levels nearby = levels_at(center + offset * (match.reach / 2)).value_or(*wanted);
        low = glm::min(low, nearby);
        high = glm::max(high, nearby);
      }
      const double error = excess(pixel, low, high);
      if (error <= match.levels) continue;
      ++wrong;
      if (error <= worst) continue;
      worst = error;
      worst_pixel = fmt::format("({}, {}) is {} {} {} {}, not {:.1f} {:.1f} {:.1f} {:.1f}", x, y, pixel.r,
                                pixel.g, pixel.b, pixel.a, wanted->r, wanted->g, wanted->b, wanted->a);
    }
  }
  if (compared * 4 <= image.pixels.size())
    return testing::AssertionFailure() << "too few pixels are compared";
  if (wrong == 0) return testing::AssertionSuccess();
  return testing::AssertionFailure() << fmt::format("{} pixels are wrong; {}; drawn and expected: {}", wrong,
                                                    worst_pixel, save_failure(image, expected));
}

int largest_difference(const Image& a, const Image& b) {
  int largest = 0;
  for (size_t index = 0; index < a.pixels.size(); ++index) {
    const Rgba8 p = a.pixels[index], q = b.pixels[index];
    largest = std::max({largest, std::abs(p.r - q.r), std::abs(p.g - q.g), std::abs(p.b - q.b)});
  }
  return largest;
}

double covered_area(const Image& image) {
  double area = 0;
  for (const Rgba8& pixel : image.pixels) area += pixel.a / 255.0;
  return area;
}

std::unique_ptr<PreparedScene> RenderTest::prepare(const Parts& parts) {
  auto scene = nlohmann::json::parse(
      with(R"({"output": {"width": $, "height": $, "samples": 1, "background": $}, "lights": [], $})", kWidth,
           kHeight, kBackground, material("")));
  for (const std::string& part : parts) scene.merge_patch(nlohmann::json::parse("{" + part + "}"));
  warnings.clear();
  AssetCache cache(files_);
  if (is_traced) trace_like_a_raster(scene);
  Scene read = read_scene(to_bytes(scene.dump()), "s.json", folder.path(), {}, files_, warnings);
  read.is_traced = is_traced;
  return std::make_unique<PreparedScene>(prepare_scene(std::move(read), cache, warnings));
}

Image RenderTest::draw(const Parts& parts, int frame) { return draw(*prepare(parts), frame); }

Image RenderTest::draw(const PreparedScene& prepared, int frame) {
  Image image;
  renderer().render(build_frame(prepared, frame), image);
  return image;
}

void RenderTest::write_png(const std::string& name, const Image& image) const {
  folder.write(name, view(encode_png(image)));
}

}  // namespace diorama::test
