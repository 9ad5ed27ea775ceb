#include "batch/output/contact_sheet.h"

#include <stb/stb_easy_font.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "base/contract.h"
#include "image/encode.h"

namespace diorama {
namespace {

constexpr int kLongestCellSide = 480;
constexpr int kLongestSheetSide = 4096;  // before gaps and captions
constexpr int kGap = 6;
constexpr int kCaptionHeight = 14;
constexpr int kAboveCaption = 3;
constexpr Rgba8 kPaper{18, 20, 24, 255};
constexpr Rgba8 kInk{200, 204, 212, 255};
constexpr Rgba8 kRedInk{240, 110, 100, 255};

int divide_up(int64_t number, int64_t divisor) { return static_cast<int>((number + divisor - 1) / divisor); }

// The largest size of the same shape that fits in `room`, without enlarging.
glm::ivec2 fit(glm::ivec2 size, glm::ivec2 room) {
  if (size.x > room.x) size = {room.x, size.y * room.x / size.x};
  if (size.y > room.y) size = {size.x * room.y / size.y, room.y};
  return glm::max(size, 1);
}

// The mean of the pixels that pixel (x, y) of a smaller copy covers, over a chequerboard.
Rgba8 shrunk_pixel(const Image& image, glm::ivec2 size, int x, int y) {
  const uint8_t square = (x / 8 + y / 8) % 2 == 0 ? 96 : 128;
  glm::u64vec4 sum(0);
  for (int row = y * image.height / size.y; row < (y + 1) * image.height / size.y; ++row) {
    for (int column = x * image.width / size.x; column < (x + 1) * image.width / size.x; ++column) {
      const auto [r, g, b, a] = image.at(column, row);
      sum += glm::u64vec4(blend(square, r, a), blend(square, g, a), blend(square, b, a), 1);
    }
  }
  const glm::u8vec4 mean((sum + sum.w / 2) / sum.w);
  return {mean.r, mean.g, mean.b, 255};
}

}  // namespace

ContactSheet::ContactSheet(int64_t image_count, int width, int height)
    : image_count_(image_count), stride_(std::max(divide_up(image_count, kMostCells), 1)) {
  const int cells = std::max(divide_up(image_count, stride_), 1);
  while (columns_ * columns_ < cells) ++columns_;
  const int rows = divide_up(cells, columns_);
  const glm::ivec2 cell =
      fit({width, height}, glm::ivec2(std::min(kLongestCellSide, kLongestSheetSide / columns_)));
  is_placed_.resize(cells);
  cell_width_ = cell.x;
  cell_height_ = cell.y;
  sheet_ = Image(kGap + columns_ * (cell.x + kGap), kGap + rows * (cell.y + kCaptionHeight + kGap), kPaper);
}

glm::ivec2 ContactSheet::corner_of(int64_t index) const {
  DIORAMA_ASSERT(shows(index));
  const int cell = static_cast<int>(index / stride_);
  return {kGap + cell % columns_ * (cell_width_ + kGap),
          kGap + cell / columns_ * (cell_height_ + kCaptionHeight + kGap)};
}

void ContactSheet::place(int64_t index, const Image& image, std::string_view caption) {
  const glm::ivec2 cell = corner_of(index);
  const glm::ivec2 size = fit({image.width, image.height}, {cell_width_, cell_height_});
  const glm::ivec2 corner = cell + (glm::ivec2(cell_width_, cell_height_) - size) / 2;
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; ++x) sheet_.at(corner.x + x, corner.y + y) = shrunk_pixel(image, size, x, y);
  }
  draw_text({cell.x, cell.y + cell_height_ + kAboveCaption}, caption, kInk);
  is_placed_[index / stride_] = 1;
}

void ContactSheet::mark_refused(int64_t index, std::string_view caption) {
  const glm::ivec2 cell = corner_of(index);
  if (is_placed_[index / stride_] != 0) return;
  if (cell_height_ >= kCaptionHeight)
    draw_text({cell.x, cell.y + cell_height_ - kCaptionHeight}, "refused", kRedInk);
  draw_text({cell.x, cell.y + cell_height_ + kAboveCaption}, caption, kRedInk);
}

bool ContactSheet::is_empty() const { return std::ranges::count(is_placed_, 1) == 0; }

void ContactSheet::draw_text(glm::ivec2 corner, std::string_view caption, Rgba8 ink) {
  std::string text;
  for (const unsigned char letter : caption) {  // the font is ASCII
    if ((letter & 0xc0) != 0x80) text += letter >= ' ' && letter <= '~' ? static_cast<char>(letter) : '?';
  }
  // The end of a name tells more than its start, and holds the frame number.
  const auto is_too_long = [&] { return stb_easy_font_width(text.data()) > cell_width_; };
  if (is_too_long()) text.insert(0, "..");
  while (is_too_long()) text.erase(text.size() > 2 ? 2 : 0, 1);

  struct Corner {
    float x, y, z;
    uint32_t color;
  };
  constexpr size_t kMostStrokes = 16;  // in a letter
  std::vector<std::array<Corner, 4>> strokes(text.size() * kMostStrokes);
  strokes.resize(stb_easy_font_print(0, 0, text.data(), nullptr, strokes.data(),
                                     static_cast<int>(strokes.size() * sizeof strokes[0])));
  for (const auto& stroke : strokes) {
    for (int y = static_cast<int>(stroke[0].y); y < static_cast<int>(stroke[2].y); ++y) {
      for (int x = static_cast<int>(stroke[0].x); x < std::min(static_cast<int>(stroke[2].x), cell_width_);
           ++x) {
        sheet_.at(corner.x + x, corner.y + y) = ink;
      }
    }
  }
}

}  // namespace diorama
