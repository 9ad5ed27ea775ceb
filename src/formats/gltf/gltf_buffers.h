// Finding the bytes of a glTF file's buffer views.
#pragma once

#include "formats/gltf/gltf_json.h"

namespace diorama {

// Fills document.views from a GLB's `binary_chunk`, data URIs and other files, and undoes meshopt
// compression.
void read_buffer_views(GltfDocument& document, std::vector<GltfBuffer> stated_buffers,
                       std::string_view binary_chunk, LoadContext& context);

}  // namespace diorama
