// What --views asks for, and the views that this gives each scene.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/files.h"
#include "scene/scene.h"

namespace diorama {

// At least one view. Inputs share a list where they can.
using ViewList = std::shared_ptr<const std::vector<SceneView>>;

// That of a scene without views.
ViewList own_view_list();

class ViewChoice {
 public:
  // `text` is a transforms.json, or names, ring:N and sphere:N divided by commas, or empty for each scene's
  // own. Without `keeps_sizes`, a file's lenses are scaled to the scene's size. Throws an input error for a
  // bad file, and a usage error for a bad list.
  ViewChoice(const std::string& text, bool keeps_sizes, FileAccess& files);

  // A scene's own view goes before a standard one of that name. Throws a usage error for a name that is
  // neither.
  ViewList views_of(const Scene& scene, Diagnostics& warnings);

 private:
  void add_item(std::string_view item, size_t& numbered);
  ViewList resolve(const Scene& scene) const;

  struct Item {
    SceneView view;
    bool is_only_name = false;
  };

  std::vector<Item> items_;
  Diagnostics warnings_;  // of the file
  ViewList shared_;       // for scenes with no views of their own, once one has asked
};

}  // namespace diorama
