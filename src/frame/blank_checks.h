#pragma once

#include "frame/layout.h"

// The reasons for an empty or black picture that can be known before it is drawn.
namespace diorama {

// Why the view shows none of the draws, or nothing if it may show some.
std::optional<std::string> why_unseen(const Draws& draws, const View& view);

// Warns of materials that the scene gives nothing to be lit by or to reflect.
void warn_of_darkness(const Scene& scene, const Layout& layout, Diagnostics& warnings);

}  // namespace diorama
