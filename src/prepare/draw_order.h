// The order in which a frame's colour pass draws.
#pragma once

#include "frame/frame.h"

namespace diorama {

// Fills the frame's calls from its draws and its ground, leaving out those that its view cannot see.
void add_draw_calls(Frame& frame);

}  // namespace diorama
