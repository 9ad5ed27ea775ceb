// Accessors, checked against their buffer views before anything is allocated. `referrer` is the
// key that names the accessor.
#pragma once

#include "formats/gltf/gltf_document.h"

namespace diorama {

struct ItemRange {
  size_t first = 0, count = 0;
};

const tinygltf::Accessor& accessor_at(const GltfDocument& document, int index, const std::string& referrer);

// The range's items, filled up to four components from (0, 0, 0, 1). The accessor has between
// `least` and `most` components. A 4x4 matrix gives its four columns.
Buffer<glm::vec4> read_vectors(const GltfDocument& document, int index, ItemRange range, int least, int most,
                               const std::string& referrer);

Buffer<uint32_t> read_indices(const GltfDocument& document, int index, const std::string& referrer);

// Maps the integers of a normalised accessor to 0..1 or -1..1, and leaves others alone.
void normalize(const tinygltf::Accessor& accessor, Buffer<glm::vec4>& values);

}  // namespace diorama
