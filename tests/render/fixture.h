#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "frame/renderer.h"
#include "prepare/build_frame.h"
#include "render/equations.h"
#include "support/files.h"

namespace diorama::test {

// The backend that the command line names.
const std::string& backend_name();
Renderer& renderer();

// A scene as lists of JSON members, each laid over those before it: objects merge, and all else
// is replaced. They start from a small picture with kBackground, one sample and no light.
using Parts = std::vector<std::string>;

constexpr Vec3 kBackground{0.01, 0.02, 0.05};

std::string to_json(double number);
std::string to_json(const Vec3& vector);
inline std::string to_json(std::string_view text) { return std::string(text); }

// The text with each $ replaced by the next value.
template <class... Values>
std::string with(std::string text, const Values&... values) {
  (text.replace(text.find('$'), 1, to_json(values)), ...);
  return text;
}

// Members that define the material "m", and that put the camera where `view` is.
std::string material(std::string_view keys);
std::string camera(const View& view);

// A floor of material "m" that fills a perspective view.
const View& floor_view();
std::string floor_scene();
Hit on_floor(const Ray& ray);

// A wall of material "m" that exactly fills an orthographic view, at 32 pixels to the unit.
const View& wall_view();
std::string wall_scene();
Hit on_wall(const Ray& ray);

// What a pixel should show: light after the tone map, and straight alpha.
struct Paint {
  Paint(const Vec3& light, double opacity = 1) : color(light), alpha(opacity) {}

  Vec3 color;
  double alpha;
};

// Gives nothing for a pixel that the test has no claim on.
using Painter = std::function<std::optional<Paint>(const Ray&)>;

struct Match {
  double levels = 2;
  // A pixel may show anything between the values this many pixels around its centre. The default
  // allows for the snapping of vertices to the sub-pixel grid.
  double reach = 0.01;
  bool raw = false;  // no sRGB encoding
};

// For the built-in sphere, whose facets lie a little inside the true one.
constexpr Match kFaceted{.reach = 0.1};

// Compares every pixel. On failure both pictures are saved, and the message says where.
testing::AssertionResult shows(const Image& image, const View& view, const Painter& painter,
                               const Match& match = {});

// In levels of any colour.
int largest_difference(const Image& a, const Image& b);

// The sum of all pixels' alpha, in pixels.
double covered_area(const Image& image);

class RenderTest : public testing::Test {
 protected:
  std::unique_ptr<PreparedScene> prepare(const Parts& parts);
  Image draw(const Parts& parts, int frame = 0);
  static Image draw(const PreparedScene& prepared, int frame);

  void write_png(const std::string& name, const Image& image) const;

  bool is_traced = backend_name() == "trace";
  TempDir folder;
  Diagnostics warnings;  // of the latest scene

 private:
  FileAccess files_;
};

}  // namespace diorama::test
