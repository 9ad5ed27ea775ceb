// From an importer's scene to a Model.
#pragma once

#include "formats/format.h"
#include "formats/imported/scene_data.h"

namespace diorama {

// Throws an input error at `where` for a scene that breaks scene_data.h, or passes a limit.
Model make_imported_model(imported::Scene scene, const Location& where, LoadContext& context);

}  // namespace diorama
