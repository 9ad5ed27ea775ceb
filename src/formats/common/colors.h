// Colours as files write them, which is not always on the scale that their type or format has.
#pragma once

#include <limits>
#include <span>

#include "base/buffer.h"
#include "model/material.h"

namespace diorama {

constexpr glm::vec4 kNoColor(std::numeric_limits<float>::quiet_NaN());  // decodes to white

// What stands for full intensity in vertex colours as written: 1, 255 or 65535, for each channel.
// `declared` is what their types imply.
glm::vec4 color_range(std::span<const glm::vec4> colors, const glm::vec4& declared = glm::vec4(1));

// Turns sRGB vertex colours, of which `range` is white and opaque, into Mesh::colors.
void decode_colors(Buffer<glm::vec4>& colors, const glm::vec4& range, bool keep_srgb);

// PCL packs a colour as 0x00RRGGBB, and writes that as an integer or as the float that has its bits.
uint32_t packed_color_bits(double written);

// From 0 to 255.
inline glm::vec3 unpack_color(uint32_t bits) { return {bits >> 16 & 255, bits >> 8 & 255, bits & 255}; }

// Judges a file's material colours, which should reach 1, by its diffuse and specular ones.
class MaterialColorRange {
 public:
  void add(const Color& reflectance);

  // From 0 to 1 if it is on the file's other scale. Files mix the two.
  Color normalized(const Color& color) const;

 private:
  double largest_ = 0;
};

}  // namespace diorama
