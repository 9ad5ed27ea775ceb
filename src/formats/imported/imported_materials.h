// From an importer's materials to ours. They are much like MTL's, and get the same repairs.
#pragma once

#include "formats/format.h"
#include "formats/imported/scene_data.h"

namespace diorama {

// One for each of the scene's. Only those that a mesh uses look for their textures. Takes the scene's images.
std::vector<Material> convert_imported_materials(imported::Scene& scene, const Location& where,
                                                 LoadContext& context);

}  // namespace diorama
