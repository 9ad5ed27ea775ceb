#include "image/texture_builder.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "base/contract.h"
#include "base/pages.h"
#include "base/short_vectors.h"
#include "image/coverage.h"
#include "image/stray_alpha.h"
#include "image/texel_rows.h"

namespace diorama {
namespace {

// Of each channel.
struct ChannelRanges {
  std::array<uint8_t, 4> least{255, 255, 255, 255};
  std::array<uint8_t, 4> most{};
};

ChannelRanges channel_ranges(const uint8_t* bytes, size_t size) {
  Byte16 least = ~Byte16{};
  Byte16 most{};
  size_t done = 0;
  for (Byte16 a, b; done + sizeof a + sizeof b <= size; done += sizeof a + sizeof b) {
    std::memcpy(&a, bytes + done, sizeof a);
    std::memcpy(&b, bytes + done + sizeof a, sizeof b);
    const Byte16 low = a < b ? a : b;
    const Byte16 high = a > b ? a : b;
    least = low < least ? low : least;
    most = high > most ? high : most;
  }
  ChannelRanges ranges;
  const auto add = [&](size_t place, uint8_t low, uint8_t high) {
    ranges.least[place % 4] = std::min(ranges.least[place % 4], low);
    ranges.most[place % 4] = std::max(ranges.most[place % 4], high);
  };
  for (size_t i = 0; i < sizeof least; ++i) add(i, least[i], most[i]);
  for (; done < size; ++done) add(done, bytes[done], bytes[done]);
  return ranges;
}

}  // namespace

void TextureBuilder::start(int width, int height, bool is_opaque) {
  DIORAMA_ASSERT(width > 0 && height > 0);
  texture_ = {.encoding = encoding_, .width = width, .height = height};
  int32_t size = 0;
  for (int level = 0; level < level_count(width, height); ++level) {
    texture_.level_starts.push_back(size);
    size += level_side(width, level) * level_side(height, level);
  }
  texture_.texels.resize(size + kSpareTexels);
  if (alpha_ == AlphaRole::unread) zero_sparsely(texture_.texels.data(), size * sizeof(uint32_t));
  std::fill_n(&texture_.texels[size], kSpareTexels, 0);
  rows_.assign(height, {});
  stored_rows_ = 0;
  is_opaque_ = is_opaque;
}

void TextureBuilder::put_row(int y, const void* pixels) {
  const size_t bytes = texture_.width * sizeof(uint32_t);
  if (!is_opaque_ || alpha_ == AlphaRole::unread) {
    const auto [least, most] = channel_ranges(static_cast<const uint8_t*>(pixels), bytes);
    rows_[y] = {least[3], most[3], alpha_ != AlphaRole::unread || (most[0] | most[1] | most[2]) != 0};
  }
  if (!rows_[y].is_stored) return;
  if (alpha_ == AlphaRole::unread && ++stored_rows_ == texture_.height / 4)  // it is not sparse after all
    ask_for_huge_pages(texture_.texels.data(), texture_.texels.size() * sizeof(uint32_t));
  std::memcpy(&texture_.texels[size_t{1} * y * texture_.width], pixels, bytes);
}

bool TextureBuilder::has_alpha() const {
  return std::ranges::any_of(rows_, [](const Row& row) { return row.least_alpha < 255; });
}

bool TextureBuilder::remove_stray_alpha() {
  DIORAMA_ASSERT(alpha_ != AlphaRole::unread);
  const std::span level(texture_.texels.data(), size_t{1} * texture_.width * texture_.height);
  if (!has_alpha() || !diorama::remove_stray_alpha(level)) return false;
  std::ranges::fill(rows_, Row{});
  return true;
}

void TextureBuilder::add_level_after(int level) {
  constexpr int kTexelsInTask = 65536;
  const glm::ivec2 size(level_side(texture_.width, level), level_side(texture_.height, level));
  const size_t columns = level_side(size.x, 1);
  const uint32_t* from = &texture_.texels[texture_.level_starts[level]];
  uint32_t* to = &texture_.texels[texture_.level_starts[level + 1]];
  const Halving how{encoding_, alpha_ == AlphaRole::coverage && texture_.has_alpha};
  std::vector<Row> halved(level_side(size.y, 1));
  for_row_runs({columns, halved.size()}, kTexelsInTask, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      const auto sources = std::span(rows_).subspan(size_t{2} * y, std::min(2 + size.y % 2, size.y));
      halved[y].is_stored = std::ranges::any_of(sources, &Row::is_stored);
      if (halved[y].is_stored) halve_row(from, size, y, how, to + y * columns);
    }
  });
  rows_ = std::move(halved);
}

Texture TextureBuilder::finish() {
  const uint8_t most_alpha = std::ranges::max(rows_, {}, &Row::most_alpha).most_alpha;
  texture_.has_alpha = has_alpha();
  texture_.has_opaque = most_alpha == 255;
  texture_.is_clear = most_alpha == 0;
  for (int level = 0; level + 1 < texture_.levels(); ++level) add_level_after(level);
  if (alpha_ == AlphaRole::coverage && texture_.has_alpha)
    texture_.cut_out_levels = find_cut_out_levels(texture_);
  return std::move(texture_);
}

}  // namespace diorama
