#include "formats/gltf/gltf_accessors.h"

#include <algorithm>

#include "base/binary.h"
#include "base/parallel.h"
#include "formats/common/assembly.h"

namespace diorama {
namespace {

// Calls `visit` with a value of the C++ type that a componentType stands for.
template <class Visit>
void with_type(int component_type, const Location& where, const Visit& visit) {
  switch (component_type) {
    case TINYGLTF_COMPONENT_TYPE_BYTE:
      return visit(int8_t{});
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_BYTE:
      return visit(uint8_t{});
    case TINYGLTF_COMPONENT_TYPE_SHORT:
      return visit(int16_t{});
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT:
      return visit(uint16_t{});
    case TINYGLTF_COMPONENT_TYPE_INT:  // not in the specification, but some write indices so
    case TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT:
      return visit(uint32_t{});
    case TINYGLTF_COMPONENT_TYPE_FLOAT:
      return visit(float{});
    default:
      fail_input(where, fmt::format("{} is not a componentType", component_type));
  }
}

template <class Visit>
void with_index_type(int component_type, const Location& where, const Visit& visit) {
  with_type(component_type, where, [&]<class T>(T value) {
    if constexpr (std::is_unsigned_v<T>) {
      visit(value);
    } else {
      fail_input(where, "indices must be unsigned integers");
    }
  });
}

int components_of(const tinygltf::Accessor& accessor) {
  return tinygltf::GetNumComponentsInType(accessor.type);
}

struct Strided {
  const char* first = nullptr;
  size_t stride = 0;

  const char* operator[](size_t index) const { return first + index * stride; }
};

class AccessorReader {
 public:
  AccessorReader(const GltfDocument& document, int index, const std::string& referrer)
      : document_(document),
        accessor_(accessor_at(document, index, referrer)),
        where_(document.at(fmt::format("accessors.{}", index))) {}

  const tinygltf::Accessor& accessor() const { return accessor_; }
  const Location& where() const { return where_; }

  // Calls `allocate` once the accessor is known to fit, then `store` with the number in the range
  // and the address of each item. An accessor with no buffer view is zeros.
  template <class Allocate, class Store>
  void read(ItemRange range, size_t item_size, const Allocate& allocate, const Store& store) const {
    static constexpr std::array<char, sizeof(glm::mat4)> kZeros{};
    if (range.first + range.count > accessor_.count) {
      fail_input(where_, fmt::format("it has {} items, and {} are needed", accessor_.count,
                                     range.first + range.count));
    }
    if (accessor_.bufferView < 0) check_count_of_zeros();
    const Strided items = accessor_.bufferView < 0 ? Strided{kZeros.data(), 0}
                                                   : locate(accessor_.bufferView, accessor_.byteOffset,
                                                            accessor_.count, item_size);
    allocate();
    for_each_index(range.count, [&](size_t i) { store(i, items[range.first + i]); });
    if (!accessor_.sparse.isSparse) return;

    const auto& sparse = accessor_.sparse;
    const Strided values =
        locate(sparse.values.bufferView, sparse.values.byteOffset, sparse.count, item_size);
    const std::vector<uint32_t> targets = sparse_targets();
    for (size_t i = 0; i < targets.size(); ++i) {
      if (targets[i] - range.first < range.count) store(targets[i] - range.first, values[i]);
    }
  }

 private:
  Strided locate(int view, size_t offset, size_t count, size_t item_size) const {
    const std::string_view bytes = document_.item(document_.views, view, "buffer view", where_.key);
    const size_t stated_stride = document_.json.bufferViews[view].byteStride;
    const size_t stride = stated_stride > 0 ? stated_stride : item_size;
    if (count == 0) return {};
    if (offset > bytes.size() || item_size > bytes.size() - offset ||
        count - 1 > (bytes.size() - offset - item_size) / stride) {
      fail_input(where_, fmt::format("its {} items run past the end of buffer view {}", count, view));
    }
    return {bytes.data() + offset, stride};
  }

  // Zeros stand beside real data of the same count, so the file's size bounds them too.
  void check_count_of_zeros() const {
    constexpr size_t kAlwaysAllowed = 1 << 20;
    constexpr size_t kItemsAByte = 16;  // Draco can pack this well
    size_t bytes = 0;
    for (const Bytes& block : document_.storage) bytes += block.size();
    if (accessor_.count > std::max(kAlwaysAllowed, bytes * kItemsAByte)) {
      fail_input(where_,
                 fmt::format("it counts {} items, far more than the file has data for", accessor_.count));
    }
  }

  std::vector<uint32_t> sparse_targets() const {
    const auto& sparse = accessor_.sparse;
    std::vector<uint32_t> targets(sparse.count);
    with_index_type(sparse.indices.componentType, where_, [&]<class T>(T) {
      const Strided indices =
          locate(sparse.indices.bufferView, sparse.indices.byteOffset, targets.size(), sizeof(T));
      for (size_t i = 0; i < targets.size(); ++i) targets[i] = load<T>(indices[i]);
    });
    if (!targets.empty() && std::ranges::max(targets) >= accessor_.count)
      fail_input(where_, "a sparse index is past its count");
    return targets;
  }

  const GltfDocument& document_;
  const tinygltf::Accessor& accessor_;
  Location where_;
};

}  // namespace

const tinygltf::Accessor& accessor_at(const GltfDocument& document, int index, const std::string& referrer) {
  const tinygltf::Accessor& accessor = document.item(document.json.accessors, index, "accessor", referrer);
  check_vertex_count(accessor.count, document.at(referrer));
  return accessor;
}

Buffer<glm::vec4> read_vectors(const GltfDocument& document, int index, ItemRange range, int least, int most,
                               const std::string& referrer) {
  const AccessorReader reader(document, index, referrer);
  const int components = components_of(reader.accessor());
  if (components < least || components > most) {
    document.fail(referrer, fmt::format("accessor {} has {} components, not {}", index, components, least));
  }
  const size_t vectors = (components + 3) / 4;
  Buffer<glm::vec4> values;
  with_type(reader.accessor().componentType, reader.where(), [&]<class T>(T) {
    reader.read(
        range, components * sizeof(T), [&] { values.resize(range.count * vectors); },
        [&](size_t i, const char* item) {
          glm::vec4* out = &values[i * vectors];
          *out = {0, 0, 0, 1};
          for (int k = 0; k < components; ++k)
            out[k / 4][k % 4] = static_cast<float>(load<T>(item + k * sizeof(T)));
        });
  });
  normalize(reader.accessor(), values);
  return values;
}

Buffer<uint32_t> read_indices(const GltfDocument& document, int index, const std::string& referrer) {
  const AccessorReader reader(document, index, referrer);
  const size_t count = reader.accessor().count;
  if (components_of(reader.accessor()) != 1) {
    document.fail(referrer, fmt::format("accessor {} does not hold single unsigned integers", index));
  }
  Buffer<uint32_t> indices;
  with_index_type(reader.accessor().componentType, reader.where(), [&]<class T>(T) {
    reader.read(
        {0, count}, sizeof(T), [&] { indices.resize(count); },
        [&](size_t i, const char* item) { indices[i] = load<T>(item); });
  });
  return indices;
}

void normalize(const tinygltf::Accessor& accessor, Buffer<glm::vec4>& values) {
  if (!accessor.normalized || accessor.componentType > TINYGLTF_COMPONENT_TYPE_UNSIGNED_SHORT) return;
  constexpr std::array<float, 4> kLargest = {INT8_MAX, UINT8_MAX, INT16_MAX, UINT16_MAX};
  const float largest = kLargest[accessor.componentType - TINYGLTF_COMPONENT_TYPE_BYTE];
  const glm::vec4 divisor(largest, largest, largest, components_of(accessor) < 4 ? 1 : largest);
  for_each_index(values.size(), [&](size_t i) { values[i] = glm::max(values[i] / divisor, -1.0F); });
}

}  // namespace diorama
