// Strokes as meshes of triangles, for what cannot draw them directly. They take about 200 bytes a stroke.
#pragma once

#include "frame/frame.h"

namespace diorama {

// A draw that has Draw::strokes, with a mesh of their quads in place of those. The mesh may be empty.
Draw expand_strokes(const Draw& draw);

// The bounds that expand_strokes would give, found without storing a quad.
Bounds expanded_bounds(const Draw& draw);

// The same picture from triangles alone.
Frame with_strokes_expanded(Frame frame);

}  // namespace diorama
