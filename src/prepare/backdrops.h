// Planning what a frame's glass shows: see frame/backdrop.h.
#pragma once

#include "frame/frame.h"

namespace diorama {

// Sorts the glass among the frame's draw calls into layers by depth, each with a backdrop that holds the
// layers behind it. Does nothing to a frame that has no glass.
void add_backdrops(Frame& frame);

}  // namespace diorama
