// Where a decoder puts its rows, so that they reach their last place with no image in between.
#pragma once

#include <cstring>
#include <utility>

#include "image/image.h"

namespace diorama {

class RowSink {
 public:
  // Comes before any row, and again if a decoder gives up and another takes over.
  // `is_opaque` is a promise, which saves a look at each pixel.
  virtual void start(int width, int height, bool is_opaque) = 0;

  // Each row comes once, as Rgba8. Several threads may call at once.
  virtual void put_row(int y, const void* pixels) = 0;

  // In place of the two above.
  virtual void put_image(Image&& image) { copy_image(image); }

  void copy_image(const Image& image) {
    start(image.width, image.height, false);
    for (int y = 0; y < image.height; ++y) put_row(y, &image.at(0, y));
  }

 protected:
  ~RowSink() = default;
};

class ImageSink final : public RowSink {
 public:
  void start(int width, int height, bool /*is_opaque*/) override { image.resize(width, height); }
  void put_row(int y, const void* pixels) override {
    std::memcpy(&image.at(0, y), pixels, image.width * sizeof(Rgba8));
  }
  void put_image(Image&& whole) override { image = std::move(whole); }

  Image image;
};

}  // namespace diorama
