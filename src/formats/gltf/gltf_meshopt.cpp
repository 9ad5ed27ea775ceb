#include <meshoptimizer.h>

#include <algorithm>
#include <cmath>

#include "base/binary.h"
#include "formats/gltf/gltf_compression.h"

namespace diorama {
namespace {

// Replaces each T in `bytes` with what `filter` makes of it.
template <class T, class Filter>
void apply(Bytes& bytes, const Filter& filter) {
  for (size_t at = 0; at < bytes.size(); at += sizeof(T)) {
    const auto result = filter(load<T>(&bytes[at]));
    static_assert(sizeof(result) == sizeof(T));
    std::memcpy(&bytes[at], &result, sizeof(T));
  }
}

template <class T>
T to_normalized(double value) {
  return static_cast<T>(std::round(std::clamp(value, -1.0, 1.0) * std::numeric_limits<T>::max()));
}

template <class T>
std::array<T, 4> from_octahedral(const std::array<T, 4>& packed) {
  const glm::vec3 unit =
      octahedral_to_unit(glm::dvec2(packed[0], packed[1]) / std::max<double>(packed[2], 1));
  return {to_normalized<T>(unit.x), to_normalized<T>(unit.y), to_normalized<T>(unit.z), packed[3]};
}

// The largest component is left out, and the last value's two lowest bits say which that is.
std::array<int16_t, 4> from_smallest_three(const std::array<int16_t, 4>& packed) {
  const glm::dvec3 small = glm::dvec3(packed[0], packed[1], packed[2]) / (std::sqrt(2.0) * (packed[3] | 3));
  const int largest = packed[3] & 3;
  std::array<int16_t, 4> result{};
  result[largest] = to_normalized<int16_t>(std::sqrt(std::max(1 - glm::dot(small, small), 0.0)));
  for (int i = 0; i < 3; ++i) result[(largest + 1 + i) % 4] = to_normalized<int16_t>(small[i]);
  return result;
}

float from_exponential(int32_t packed) {
  return std::ldexp(static_cast<float>(packed << 8 >> 8), packed >> 24);
}

// False if there is no such filter for this stride.
bool undo_filter(const std::string& filter, size_t stride, Bytes& bytes) {
  if (filter == "OCTAHEDRAL" && stride == 4) {
    apply<std::array<int8_t, 4>>(bytes, from_octahedral<int8_t>);
  } else if (filter == "OCTAHEDRAL" && stride == 8) {
    apply<std::array<int16_t, 4>>(bytes, from_octahedral<int16_t>);
  } else if (filter == "QUATERNION" && stride == 8) {
    apply<std::array<int16_t, 4>>(bytes, from_smallest_three);
  } else if (filter == "EXPONENTIAL" && stride % 4 == 0) {
    apply<int32_t>(bytes, from_exponential);
  } else {
    return filter.empty() || filter == "NONE";
  }
  return true;
}

using Decoder = int (*)(void*, size_t, size_t, const unsigned char*, size_t);

// Null for sizes that the library would answer by aborting.
Decoder choose_decoder(const std::string& mode, size_t count, size_t stride) {
  const bool is_index = stride == 2 || stride == 4;
  if (mode == "ATTRIBUTES" && stride > 0 && stride <= 256 && stride % 4 == 0)
    return meshopt_decodeVertexBuffer;
  if (mode == "TRIANGLES" && is_index && count % 3 == 0) return meshopt_decodeIndexBuffer;
  if (mode == "INDICES" && is_index) return meshopt_decodeIndexSequence;
  return nullptr;
}

}  // namespace

Bytes decode_meshopt(std::string_view packed, const tinygltf::Value& settings, const Location& where) {
  const size_t count = std::max(index_or(member(settings, "count"), 0), 0);
  const size_t stride = std::max(index_or(member(settings, "byteStride"), 0), 0);
  const Decoder decode = choose_decoder(member(settings, "mode").Get<std::string>(), count, stride);
  if (decode == nullptr) fail_input(where, "its meshopt mode, count and byteStride do not go together");
  constexpr size_t kBestRatio = 64;  // two bits for sixteen zeros
  if (count * stride > packed.size() * kBestRatio)
    fail_input(where, "its meshopt data is too short for its count");

  Bytes bytes(count * stride);
  if (decode(bytes.data(), count, stride, reinterpret_cast<const unsigned char*>(packed.data()),
             packed.size()) != 0) {
    fail_input(where, "its meshopt data is damaged");
  }
  if (!undo_filter(member(settings, "filter").Get<std::string>(), stride, bytes)) {
    fail_input(where, "its meshopt filter is unknown, or does not suit its byteStride");
  }
  return bytes;
}

}  // namespace diorama
