#include "formats/ply/ply_row.h"

#include <utility>

#include "base/math.h"
#include "base/text.h"
#include "formats/common/colors.h"

namespace diorama {
namespace {

// The names that each slot goes by.
constexpr std::array<std::string_view, PlyRow::unused> kSlotNames = {"x",
                                                                     "y",
                                                                     "z",
                                                                     "nx normal_x",
                                                                     "ny normal_y",
                                                                     "nz normal_z",
                                                                     "u s texture_u texture_s",
                                                                     "v t texture_v texture_t",
                                                                     "red r diffuse_red f_dc_0",
                                                                     "green g diffuse_green f_dc_1",
                                                                     "blue b diffuse_blue f_dc_2",
                                                                     "alpha diffuse_alpha",
                                                                     "rgb rgba",
                                                                     "opacity",
                                                                     "texnumber",
                                                                     "vertex1",
                                                                     "vertex2",
                                                                     "vertex_indices vertex_index",
                                                                     "texcoord"};

// How many values an integer type of 8 or 16 bits has, and 0 for any other.
double levels_of(PlyType type) { return size_of(type) == 1 ? 256 : size_of(type) == 2 ? 65536 : 0; }

}  // namespace

PlyRow::Column PlyRow::column_of(const PlyProperty& property) {
  Column column{property.type, property.length_type};
  const auto* names = std::ranges::find_if(
      kSlotNames, [&](std::string_view known) { return has_word(known, property.name); });
  const auto slot = static_cast<Slot>(names - kSlotNames.begin());
  if ((slot == indices || slot == uvs) == property.length_type.has_value()) column.slot = slot;
  return column;
}

PlyRow::PlyRow(const PlyElement& element) {
  for (const PlyProperty& property : element.properties) {
    Column& column = columns_.emplace_back(column_of(property));
    if (std::exchange(present_[column.slot], true)) column.slot = unused;
    types_[column.slot] = column.type;
    is_splat_ |= column.slot == red && property.name == "f_dc_0";
    const bool is_signed = column.type == PlyType::int8 || column.type == PlyType::int16;
    is_plain_color_ &= !is_signed || column.slot < red || column.slot > alpha;
  }
  is_plain_color_ &= !is_splat_ && has(red, blue);
  values_[alpha] = 1;
}

glm::vec4 PlyRow::declared_color_range() const {
  const auto range = [&](Slot slot) { return has(slot) ? std::max(levels_of(types_[slot]) - 1, 1.0) : 1; };
  return {glm::vec3(has(red, blue) ? range(red) : 255), range(alpha)};
}

glm::vec4 PlyRow::coded_color() const {
  if (!has(red, blue)) return {unpack_color(packed_color_bits(values_[packed_color])), values_[alpha]};
  glm::dvec4 color(triple(red), values_[alpha]);
  if (is_splat_) {
    constexpr double kTwoRootPi = 3.5449077018110318;  // the constant spherical harmonic is its reciprocal
    constexpr double kLog2OfE = 1.4426950408889634;
    color = {glm::min(0.5 + triple(red) / kTwoRootPi, 1.0), color.a};
    if (!has(splat_opacity) || std::isnan(values_[splat_opacity])) return color;
    // The opacity is stored as its logit. Rounded to 8 bits, a solid splat needs no blending.
    const double logit = std::clamp(values_[splat_opacity], -20.0, 20.0);
    color.a = std::round(255 / (1 + math::exp2(-kLog2OfE * logit))) / 255;
    return color;
  }
  // Bytes above 127 come out negative where the header calls them `char`.
  for (int i = 0; i < 4; ++i) color[i] += color[i] < 0 ? levels_of(types_[red + i]) : 0;
  return color;
}

}  // namespace diorama
