// Contact sheets.
#pragma once

#include <cstdint>
#include <glm/glm.hpp>
#include <string_view>
#include <vector>

#include "image/image.h"

namespace diorama {

// A job's images in a captioned grid, in reading order. A long job is sampled evenly.
class ContactSheet {
 public:
  static constexpr int kMostCells = 1024;

  // Cells take the shape of an image of `width` by `height`, and are never larger.
  ContactSheet(int64_t image_count, int width, int height);

  // A folder may gain models after they were counted.
  bool shows(int64_t index) const { return index % stride_ == 0 && index < image_count_; }

  // Image `index` must be one that the sheet shows. Different images may be placed at once.
  void place(int64_t index, const Image& image, std::string_view caption);

  // Unless image `index` has been placed, its cell says that its input was refused.
  void mark_refused(int64_t index, std::string_view caption);

  bool is_empty() const;
  const Image& image() const { return sheet_; }

 private:
  glm::ivec2 corner_of(int64_t index) const;
  void draw_text(glm::ivec2 corner, std::string_view caption, Rgba8 ink);

  int64_t image_count_;
  int64_t stride_;
  int columns_ = 1;
  int cell_width_;
  int cell_height_;
  Image sheet_;
  std::vector<uint8_t> is_placed_;  // a byte for each cell, as several threads write
};

}  // namespace diorama
