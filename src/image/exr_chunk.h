// A block of rows or a tile of an OpenEXR image, and the layout of its samples.
#pragma once

#include <cstdint>
#include <exception>
#include <string_view>

namespace diorama {

enum class ExrType : uint8_t { uint32, half, float32 };  // as files number them

struct ExrChannel {
  std::string_view name;
  ExrType type = ExrType::half;
  bool is_perceptually_linear = false;
  int x_step = 1, y_step = 1;  // pixels from one sample to the next

  size_t sample_size() const { return type == ExrType::half ? 2 : 4; }

  // Of "diffuse.R", these are "diffuse." and "R".
  std::string_view layer() const { return name.substr(0, name.size() - component().size()); }
  std::string_view component() const { return name.substr(name.rfind('.') + 1); }
};

// Uncompressed, it holds row after row, and in each row the samples of channel after channel.
struct ExrChunk {
  int left = 0, top = 0, width = 0, height = 0;  // in pixels, from the corner of the data window

  int columns(const ExrChannel& channel) const { return multiples(left, width, channel.x_step); }
  int rows(const ExrChannel& channel) const { return multiples(top, height, channel.y_step); }

 private:
  static int multiples(int64_t first, int64_t count, int64_t step) {
    return static_cast<int>((first + count + step - 1) / step - (first + step - 1) / step);
  }
};

// What the decompressors throw.
struct DamagedExrChunk : std::exception {};

}  // namespace diorama
