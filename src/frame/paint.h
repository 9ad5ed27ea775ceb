#pragma once

#include "frame/draw.h"
#include "frame/props.h"

namespace diorama {

// The material as it applies to this mesh. Maps that the mesh cannot carry are left out, and lines
// and points with no normals are unlit.
Paint make_paint(const Material& material, const PreparedMesh& mesh, Shading shading, DrawMode mode,
                 const Props& props);

// See Draw::ramp_plane. `extent` is that of the mesh that the ramp spans by default.
glm::dvec4 ramp_plane(const Ramp& ramp, const Extent& extent);

}  // namespace diorama
