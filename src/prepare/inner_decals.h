// Finding labels that are part of the very mesh that they lie on, as with one texture atlas for both.
#pragma once

#include <memory>
#include <vector>

#include "frame/draw.h"

namespace diorama {

// The indices of a mesh's triangles, by layer from the lowest. None is null.
using MeshLayers = std::vector<std::shared_ptr<const Buffer<uint32_t>>>;

// An island, a set of triangles that share vertices, is a layer above a much larger one that it lies on and
// that faces the same way. Nothing if none does. The draw is solid.
MeshLayers find_inner_decals(const Draw& draw);

}  // namespace diorama
