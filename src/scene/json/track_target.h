// What the path of a track leads to.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "scene/json/fields.h"
#include "scene/json/paths.h"
#include "scene/scene.h"

namespace diorama {

struct TrackTarget {
  std::optional<Numbers> numbers{};  // none if there is a problem
  std::string path{};                // with an index for each list item, so it is quick to follow again
  std::string problem{};
};

// Finds the numbers that a track's path leads to in one scene, and creates the objects on the way.
class TrackTargets {
 public:
  explicit TrackTargets(Scene& scene);

  // `indexed` says that `path` came from an earlier result, so that no names need to be looked at.
  TrackTarget find(std::string_view path, bool indexed);

 private:
  // Each takes one step from `rest`, and moves `field` on or else sets the target's problem.
  static void enter_object(Field& field, std::string_view& rest, TrackTarget& target);
  void enter_list(Field& field, std::string_view& rest, TrackTarget& target, bool indexed);

  KeyTable keys_;
  std::map<std::string, ItemNames> names_;  // by the path of their list
};

}  // namespace diorama
