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
        const double value = values.next(column.type);
        values_[column.slot] =
            column.divisor == 1 ? value : std::min(column.offset + value / column.divisor, 1.0);
      }
    }
  }

  double operator[](Slot slot) const { return values_[slot]; }
  glm::dvec3 triple(Slot first) const { return {values_[first], values_[first + 1], values_[first + 2]}; }
  glm::vec4 color() const { return {triple(red), values_[alpha]}; }
  const std::vector<double>& list(Slot slot) const { return lists_[slot - indices]; }

 private:
  // How to read one property. Its value is offset + the file's / divisor.
  struct Column {
    PlyType type;
    std::optional<PlyType> length_type;
    Slot slot = unused;
    double divisor = 1, offset = 0;
  };

  static Column column_of(const PlyProperty& property);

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
  std::array<double, unused + 1> values_{};
  std::array<std::vector<double>, 3> lists_;  // indices, uvs, unused
};

}  // namespace diorama
