// The vector code of decoding and mipmapping. Each kernel gives the bits of the plain code that it stands in
// for.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "image/srgb_tables.h"

namespace diorama::imaging {

// Kernels read and write up to this many bytes to either side of a row.
constexpr size_t kRowMargin = 320;

// Kernels::band_rows rows of a PNG image with 8-bit samples.
struct FilteredBand {
  const uint8_t* rows;  // each starts with its filter type; the band as a whole has margins
  size_t stride;        // in bytes
  int width;
  int channels;
  // RGBA, each row with margins. The last row holds the one above the band beforehand, or zeros.
  uint32_t* texels;
  size_t pitch;  // in texels
};

// The texels of a side that one texel of the next level covers, from twice its index on.
struct Footprint {
  int count;
  std::array<float, 3> weights;
};

constexpr float kLeastAlphaWeight = 1.0f / 1024;  // so that a clear patch keeps its colour

// What one row of a mipmap level is made from.
struct RowsToHalve {
  const uint32_t* texels;  // the first of down.count rows
  int width;
  Footprint down;
  const SrgbTables* srgb;  // null for linear texels
  bool weigh_by_alpha;
};

// All are null or zero for the scalar set.
struct Kernels {
  int band_rows;
  void (*unfilter)(const FilteredBand& band);

  // These three round as stb_image does. The rows of the last two have margins.
  void (*inverse_dct)(uint8_t* samples, int stride, int16_t* coefficients);
  void (*double_chroma)(const uint8_t* nearer, const uint8_t* farther, int count, uint8_t* doubled);
  void (*ycbcr_to_rgba)(const uint8_t* luma, const uint8_t* blue, const uint8_t* red, int count,
                        uint32_t* texels);

  // Writes width / 2 texels, or returns false if those would not fill a vector.
  bool (*halve_row)(const RowsToHalve& from, uint32_t* to);
};

const Kernels& kernels_for(std::string_view instruction_set);
const Kernels& fastest_kernels();

}  // namespace diorama::imaging
