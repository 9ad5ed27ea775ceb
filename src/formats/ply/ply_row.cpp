#include "formats/ply/ply_row.h"

#include <utility>

#include "base/text.h"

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
                                                                     "texnumber",
                                                                     "vertex1",
                                                                     "vertex2",
                                                                     "vertex_indices vertex_index",
                                                                     "texcoord"};

}  // namespace

PlyRow::Column PlyRow::column_of(const PlyProperty& property) {
  Column column{property.type, property.length_type};
  const auto* names = std::ranges::find_if(
      kSlotNames, [&](std::string_view known) { return has_word(known, property.name); });
  const auto slot = static_cast<Slot>(names - kSlotNames.begin());
  if ((slot == indices || slot == uvs) == property.length_type.has_value()) column.slot = slot;
  if (slot < red || slot > alpha) return column;
  if (property.type == PlyType::uint8) column.divisor = 255;
  if (property.type == PlyType::uint16) column.divisor = 65535;
  if (property.name.starts_with("f_dc_")) {  // a Gaussian splat's constant spherical harmonic
    column.divisor = 3.5449077018110318;     // 2 sqrt(pi)
    column.offset = 0.5;
  }
  return column;
}

PlyRow::PlyRow(const PlyElement& element) {
  for (const PlyProperty& property : element.properties) {
    Column& column = columns_.emplace_back(column_of(property));
    if (std::exchange(present_[column.slot], true)) column.slot = unused;
  }
  values_[alpha] = 1;
}

}  // namespace diorama
