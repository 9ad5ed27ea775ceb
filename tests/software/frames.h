// Frames made by hand, with no scene.
#pragma once

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <random>

#include "backends/software/software_renderer.h"
#include "prepare/draw_order.h"
#include "prepare/frame_constants.h"

namespace diorama {

using Points = std::vector<glm::dvec3>;

// Unlike the standard distributions, it gives the same numbers with every library.
class Random {
 public:
  explicit Random(int seed) : engine_(seed) {}
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_()) / 0x1p32;
  }

 private:
  std::mt19937 engine_;
};

// Positions are pixels, y down, and z from 0 to 1 is depth.
inline View pixel_view(const glm::ivec2& size) {
  return {.perspective = false, .low = {0, 0}, .high = size, .near = -1, .far = 2, .size = size};
}

inline ShaderMaterial flat(double grey, double opacity = 1) {
  ShaderMaterial material{.blend_mode = opacity < 1 ? BlendMode::blended : BlendMode::opaque};
  material.block.color = glm::vec3(static_cast<float>(grey));
  material.block.opacity = static_cast<float>(opacity);
  return material;
}

// Each three points are a triangle. Texture coordinates are x and y.
inline Draw triangles(const Points& points, const ShaderMaterial& material) {
  const auto mesh = std::make_shared<Mesh>();
  for (const glm::dvec3& point : points) {
    mesh->indices.push_back(mesh->vertices.size());
    mesh->vertices.push_back({point, {0, 0, -1}, glm::dvec2(point)});
  }
  const auto support_bounds = std::make_shared<const SupportBounds>(mesh);
  return {.mesh = mesh,
          .support_bounds = support_bounds,
          .material = std::make_shared<const ShaderMaterial>(material),
          .bounds = support_bounds->bounds()};
}

inline Frame frame_of(const Draws& draws, const View& view, int samples,
                      const Output& output = {.background = Color(0), .color_space = ColorSpace::raw}) {
  Frame frame{.width = view.size.x, .height = view.size.y, .multisamples = samples, .view = view};
  add_frame_constants({.output = output}, nullptr, frame);
  frame.draws = std::make_shared<const Draws>(draws);
  add_draw_calls(frame);
  return frame;
}

inline Image draw(const Frame& frame, const std::string& instruction_set = "", int threads = 2) {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  Image image;
  tbb::task_arena(threads).execute([&] { make_software_renderer(instruction_set)->render(frame, image); });
  return image;
}

// A sheet of triangles of either winding between points that place(column, row) gives.
template <class Place>
Points sheet(int cells, Random& random, const Place& place) {
  std::vector<Points> grid(cells + 1);
  for (int row = 0; row <= cells; ++row) {
    for (int column = 0; column <= cells; ++column) grid[row].push_back(place(column, row));
  }
  Points points;
  for (int cell = 0; cell < cells * cells; ++cell) {
    const int x = cell % cells;
    const int y = cell / cells;
    const std::array quad{grid[y][x], grid[y][x + 1], grid[y + 1][x + 1], grid[y + 1][x]};
    const int start = static_cast<int>(random.between(0, 4));
    for (const int corner : {0, 1, 2, 0, 3, 2}) points.push_back(quad[(start + corner) % 4]);
  }
  return points;
}

inline ShaderMaterial textured(const Image& image, Filter filter) {
  ShaderMaterial material = flat(1);
  material.features.maps = true;
  material.maps[0].sampler = {
      .texture = std::make_shared<const Texture>(make_mipmapped(image, Encoding::srgb8, false)),
      .filter = filter};
  const glm::vec2 size(image.width, image.height);
  material.block.maps[0] = {{1 / size.x, 0, 0}, size.x, {0, 1 / size.y, 0}, size.y};
  return material;
}

}  // namespace diorama
