#pragma once

#include "render/fixture.h"

// Tests of what only the trace backend draws.
namespace diorama::test {

// A small, black picture with so many paths, and no denoiser.
inline std::string noisy(int paths, int height = 16) {
  return with(R"("output": {"width": $, "height": $, "background": 0, "paths": $, "denoise": false})",
              height * kAspect, height, paths);
}

inline const std::string kDenoised = R"("output": {"denoise": true})";
inline const std::string kDiffuseOnly = R"("type": "pbr", "specular_weight": 0, "roughness": 1)";

class TracedTest : public RenderTest {
 protected:
  RadianceImage radiance(const Parts& parts, int frame = 0) {
    RadianceImage image;
    renderer().render_radiance(build_frame(*prepare(parts), frame), image);
    return image;
  }

  // The mean of the pixels whose centres' rays pass `test`.
  static glm::dvec4 mean(const RadianceImage& image, const View& view,
                         const std::function<bool(const Ray&)>& test) {
    glm::dvec4 sum(0);
    int count = 0;
    for (int y = 0; y < image.height; ++y) {
      for (int x = 0; x < image.width; ++x) {
        if (!test(view.ray(Vec2(x + 0.5, y + 0.5) / Vec2(image.width, image.height)))) continue;
        sum += glm::dvec4(image.at(x, y));
        ++count;
      }
    }
    EXPECT_GT(count, 0);
    return sum / static_cast<double>(count);
  }

  static glm::dvec4 mean(const RadianceImage& image) {
    return mean(image, wall_view(), [](const Ray&) { return true; });
  }

  // The root of the mean squared difference in green, and the largest.
  static Vec2 difference(const RadianceImage& a, const RadianceImage& b) {
    Vec2 result(0);
    for (size_t index = 0; index < a.pixels.size(); ++index) {
      const double error = std::abs(std::min(a.pixels[index].g, 1.0f) - std::min(b.pixels[index].g, 1.0f));
      result = {result.x + error * error, std::max(result.y, error)};
    }
    return {std::sqrt(result.x / static_cast<double>(a.pixels.size())), result.y};
  }
};

}  // namespace diorama::test
