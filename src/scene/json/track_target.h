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
  std::string warning{};
};

// Finds the numbers that a track's path leads to in one scene, and creates the objects on the way.
class TrackTargets {
 public:
  // Told of each object on the way: its path as the reader's messages give it, its keys, and the one taken.
  using Visit = std::function<void(const std::string& path, const KeyTable& table, const Key& key)>;

  explicit TrackTargets(Scene& scene, Visit visit = {});

  // `indexed` says that `path` came from an earlier result, so that no names need to be looked at.
  TrackTarget find(std::string_view path, bool indexed);

 private:
  // Each takes one step from `rest`, and moves `field` on or else sets the target's problem.
  void enter_object(Field& field, std::string_view& rest, TrackTarget& target);
  void enter_list(Field& field, std::string_view& rest, TrackTarget& target, bool indexed);

  std::optional<size_t> take_named_item(const List& list, std::string_view& rest, TrackTarget& target);

  KeyTable keys_;
  Visit visit_;
  std::string written_path_;                // of the step that `find` has reached
  std::map<std::string, ItemNames> names_;  // by the path of their list
};

}  // namespace diorama
