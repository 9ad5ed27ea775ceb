// Grids of pixels.
#pragma once

#include <cstddef>
#include <cstdint>
#include <glm/vec3.hpp>
#include <span>

#include "base/buffer.h"

namespace diorama {

// Straight (not premultiplied) alpha.
struct Rgba8 {
  uint8_t r, g, b, a;

  bool operator==(const Rgba8&) const = default;
};

// A grid of pixels, top row first, with no padding.
template <class Pixel>
struct Raster {
  int width = 0;
  int height = 0;
  Buffer<Pixel> pixels;

  Raster() = default;
  Raster(int columns, int rows) { resize(columns, rows); }
  Raster(int columns, int rows, const Pixel& fill)
      : width(columns), height(rows), pixels(static_cast<size_t>(columns) * rows, fill) {}

  // Leaves the pixels undefined, and keeps the memory if it is large enough.
  void resize(int columns, int rows) {
    width = columns;
    height = rows;
    pixels.clear();
    pixels.resize(static_cast<size_t>(columns) * rows);
  }

  Pixel& at(int x, int y) { return pixels[static_cast<size_t>(y) * width + x]; }
  const Pixel& at(int x, int y) const { return pixels[static_cast<size_t>(y) * width + x]; }
  std::span<Pixel> row(int y) { return {&at(0, y), static_cast<size_t>(width)}; }
  std::span<const Pixel> row(int y) const { return {&at(0, y), static_cast<size_t>(width)}; }

  bool operator==(const Raster&) const = default;
};

using Image = Raster<Rgba8>;
using HdrImage = Raster<glm::vec3>;  // linear radiance, finite and not negative

}  // namespace diorama
