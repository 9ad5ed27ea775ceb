// Reading numbers from the bytes of a file.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace diorama {

static_assert(std::endian::native == std::endian::little);

// The little-endian value at an address of any alignment.
template <class T>
T load(const void* place) {
  T value;
  std::memcpy(&value, place, sizeof(T));
  return value;
}

template <class T>
T load_big_endian(const void* place) {
  auto bytes = load<std::array<char, sizeof(T)>>(place);
  std::ranges::reverse(bytes);
  return std::bit_cast<T>(bytes);
}

}  // namespace diorama
