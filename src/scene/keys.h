#pragma once

#include "scene/fields.h"
#include "scene/scene.h"

// Every key of the scene file is declared once, in keys.cpp: name, kind, range and description.
// Its default is the initial value of the member that it is bound to.
namespace diorama {

Section scene_keys(Scene& scene);
Section output_keys(Output& output);
Section camera_keys(Camera& camera);
Section light_keys(SceneLight& light);
Section environment_keys(Environment& environment);

}  // namespace diorama
