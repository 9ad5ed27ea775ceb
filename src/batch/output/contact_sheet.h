// Contact sheets.
#pragma once

#include <atomic>
#include <cstdint>
#include <string_view>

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

  bool is_empty() const { return is_empty_; }
  const Image& image() const { return sheet_; }

 private:
  void draw_caption(int left, int top, std::string_view caption);

  int64_t image_count_;
  int64_t stride_;
  int columns_ = 1;
  int cell_width_;
  int cell_height_;
  Image sheet_;
  std::atomic<bool> is_empty_ = true;
};

}  // namespace diorama
