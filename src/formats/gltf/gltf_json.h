// Parsing a glTF file's JSON.
#pragma once

#include "formats/gltf/gltf_document.h"

namespace diorama {

struct GltfBuffer {
  std::string uri;  // empty: a GLB's binary chunk, or a stand-in for compressed data
  uint64_t length = 0;
};

// Sets the document's `json`, `images`, `animations` and `look_extensions`, and returns its buffers, unread.
std::vector<GltfBuffer> parse_gltf_json(std::string_view text, GltfDocument& document, Diagnostics& warnings);

}  // namespace diorama
