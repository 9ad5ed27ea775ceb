// Holds the values that tracks give to the rules that written values must keep.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "scene/json/document.h"
#include "scene/scene.h"

namespace diorama {

// What the reader saw of a scene's text.
struct TrackText {
  std::vector<Location> places{};                               // of each track's path
  std::unordered_map<std::string, const JsonValue*> objects{};  // by key path
};

// `scene` was read without an error. Adds each problem once, at the first frame that has it, unless
// `problems` has one for that key already.
void check_tracks(Scene scene, const TrackText& text, Diagnostics& problems);

}  // namespace diorama
