// Lines and points as triangles.
#pragma once

#include "frame/draw.h"

namespace diorama {

// Turns a draw's lines, wireframe or points into quads that face the view, so that their width
// owes nothing to a driver's rules. `grid` is the number of the view's pixels across one of the image.
Draw expand_strokes(const Draw& draw, const View& view, int grid);

}  // namespace diorama
