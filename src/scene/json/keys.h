// Every key of the scene file is declared once, in the tables here: name, kind, range and description.
// Its default is the initial value of the member that it is bound to.
#pragma once

#include "scene/json/fields.h"
#include "scene/scene.h"

namespace diorama {

KeyTable scene_keys(Scene& scene);
KeyTable output_keys(Output& output);
KeyTable camera_keys(Camera& camera);
KeyTable light_keys(SceneLight& light);
KeyTable environment_keys(Environment& environment);

// In material_keys.cpp.
KeyTable material_keys(Material& material);
Either material_choice(std::optional<MaterialChoice>& member);
List material_library(std::vector<Material>& materials);

// In view_keys.cpp.
Object intrinsics_of(Camera& camera);
List pose_of(Camera& camera);
List view_list(Scene& scene);

// In mesh_keys.cpp.
List mesh_list(std::vector<SceneMesh>& meshes);
KeyTable orbit_keys(Turning& turning);
KeyTable ground_keys(Ground& ground);

}  // namespace diorama
