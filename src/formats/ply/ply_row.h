// What the properties of a PLY element mean.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>

#include "formats/ply/ply_header.h"

namespace diorama {

// One row of an element at a time.
class PlyRow {
 public:
  // What a property means.
  enum Slot : uint8_t {
    x,
    y,
    z,
    nx,
    ny,
    nz,
    u,
    v,
    red,
    green,
    blue,
    alpha,
    packed_color,
    splat_opacity,
    texture,
    start,
    end,
    indices,
    uvs,
    unused
  };

  explicit PlyRow(const PlyElement& element);

  bool has(Slot first, Slot last) const {
    return std::all_of(&present_[first], &present_[last] + 1, std::identity());
  }
  bool has(Slot slot) const { return present_[slot]; }

  template <class Values>
  void read(Values& values) {
    for (const Column& column : columns_) {
      if (column.length_type) {
        read_list(values, column.type, values.next(*column.length_type),
                  lists_[std::max(column.slot, indices) - indices]);
      } else {
        values_[column.slot] = values.next(column.type);
      }
    }
  }

  double operator[](Slot slot) const { return values_[slot]; }
  glm::dvec3 triple(Slot first) const { return {values_[first], values_[first + 1], values_[first + 2]}; }
  const std::vector<double>& list(Slot slot) const { return lists_[slot - indices]; }

  bool has_color() const { return has(red, blue) || has(packed_color); }
  bool is_splat() const { return is_splat_; }

  // sRGB and alpha, on the scale that they were written in. A splat's is 0 to 1.
  glm::vec4 color() const { return is_plain_color_ ? glm::vec4(triple(red), values_[alpha]) : coded_color(); }

  // What the types of the colour's properties imply for full intensity.
  glm::vec4 declared_color_range() const;

 private:
  // How to read one property.
  struct Column {
    PlyType type;
    std::optional<PlyType> length_type;
    Slot slot = unused;
  };

  static Column column_of(const PlyProperty& property);
  glm::vec4 coded_color() const;

  // The list grows as values come, so a wrong length allocates no more than the file holds.
  template <class Values>
  static void read_list(Values& values, PlyType type, double length, std::vector<double>& list) {
    if (!(length >= 0 && length <= UINT32_MAX))
      values.fail(fmt::format("a list cannot have {} items", length));
    list.clear();
    for (const auto count = static_cast<size_t>(length); list.size() < count;) {
      list.push_back(values.next_in_list(type, count));
    }
  }

  std::vector<Column> columns_;
  std::array<bool, unused + 1> present_{};
  std::array<PlyType, unused + 1> types_{};
  bool is_splat_ = false, is_plain_color_ = true;
  std::array<double, unused + 1> values_{};
  std::array<std::vector<double>, 3> lists_;  // indices, uvs, unused
};

}  // namespace diorama
