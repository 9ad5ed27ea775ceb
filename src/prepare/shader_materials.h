// From a material to a shader variant and its constants.
#pragma once

#include "assets/scene_assets.h"
#include "frame/draw.h"
#include "prepare/extent.h"

namespace diorama {

// The material as it applies to this mesh. Maps that the mesh cannot carry are left out, and lines
// and points with no normals are unlit.
ShaderMaterial make_shader_material(const Material& material, const PreparedMesh& mesh, Shading shading,
                                    DrawMode mode, const SceneAssets& assets);

// See Draw::ramp_plane. `extent` is that of the mesh that the ramp spans by default.
glm::dvec4 ramp_plane(const Ramp& ramp, const Extent& extent);

}  // namespace diorama
