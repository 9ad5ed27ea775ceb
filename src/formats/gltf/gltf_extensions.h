// Which glTF extensions are supported, and what it costs to go without the others.
#pragma once

#include "formats/gltf/gltf_document.h"

namespace diorama {

// Throws for a required extension that the geometry may need. Warns of one that would change the look, and
// says nothing of one that holds metadata.
void check_extensions(const GltfDocument& document, Diagnostics& warnings);

}  // namespace diorama
