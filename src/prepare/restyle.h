// The keys that change every material of a scene alike: `surfaces` and `output.anisotropy`.
#pragma once

#include "prepare/shader_materials.h"

namespace diorama {

// make_shader_material under those keys. `is_from_file` says that the scene did not give the material.
ShaderMaterial make_styled_material(const Scene& scene, const Material& material, bool is_from_file,
                                    const PreparedMesh& mesh, Shading shading, DrawMode mode,
                                    const SceneAssets& assets);

}  // namespace diorama
