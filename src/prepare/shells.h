// The draws that are one surface, parted only by their materials.
#pragma once

#include <memory>
#include <vector>

#include "frame/draw.h"

namespace diorama {

using Shell = std::vector<size_t>;  // places among a layout's draws
using Meshes = std::vector<std::shared_ptr<const Mesh>>;

// Groups `places`, in their order. Opaque draws of one node at one place share a shell, and any other is
// alone.
std::vector<Shell> find_shells(const Draws& draws, std::span<const size_t> places);

Meshes meshes_of(const Shell& shell, const Draws& draws);

// The positions and triangles of them all.
std::shared_ptr<const Mesh> joined(const Meshes& meshes);

}  // namespace diorama
