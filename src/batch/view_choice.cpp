#include "batch/view_choice.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/numbers.h"
#include "base/text.h"
#include "scene/json/transforms.h"
#include "scene/json/values.h"
#include "scene/views.h"

namespace diorama {
namespace {

constexpr int kMostViews = 100'000;  // in a ring or on a sphere

[[noreturn]] void refuse_views(std::string message, std::string file = {}) {
  throw Error(Fault::usage, {.file = std::move(file), .key = "--views"}, std::move(message));
}

const SceneView& named_view(const std::string& name, const Scene& scene) {
  std::vector<std::string_view> known;
  for (const std::span<const SceneView> views : {std::span(scene.views), standard_views()}) {
    const auto found = std::ranges::find(views, name, &SceneView::name);
    if (found != views.end()) return *found;
    for (const SceneView& view : views) known.emplace_back(view.name);
  }
  known.insert(known.end(), {"ring:N", "sphere:N"});
  refuse_views(unknown_message("view", name, known), scene.views.empty() ? "" : scene.source);
}

}  // namespace

ViewList own_view_list() {
  static const ViewList kOwn = std::make_shared<const std::vector<SceneView>>(1);
  return kOwn;
}

ViewChoice::ViewChoice(const std::string& text, bool keeps_sizes, FileAccess& files) {
  if (text.empty()) return;
  if (to_lower(text).ends_with(".json")) {
    for (SceneView& view : read_transforms(files.read(text), text, warnings_)) {
      if (!keeps_sizes) view.size.reset();
      items_.push_back({std::move(view)});
    }
    return;
  }
  size_t numbered = 0;
  for (const std::string_view item : split(text, ",")) add_item(trim(item), numbered);
  std::set<std::string_view> names;
  for (const Item& item : items_) {
    if (!names.insert(item.view.name).second) refuse_views(in_quotes(item.view.name) + " is given twice");
  }
}

// Rings and spheres number their views on from each other's.
void ViewChoice::add_item(std::string_view item, size_t& numbered) {
  if (item.empty()) refuse_views("a name in the list is empty");
  const bool is_ring = item.starts_with("ring:");
  if (!is_ring && !item.starts_with("sphere:")) return items_.push_back({{std::string(item)}, true});
  const std::optional<int> count = parse_whole(item.substr(item.find(':') + 1), 1, kMostViews);
  if (!count) refuse_views(fmt::format("expected a count from 1 to {} in {}", kMostViews, in_quotes(item)));
  for (SceneView& view : is_ring ? ring_views(*count) : sphere_views(*count)) {
    view.name = view_number(numbered++);
    items_.push_back({std::move(view)});
  }
}

ViewList ViewChoice::resolve(const Scene& scene) const {
  std::vector<SceneView> views;
  views.reserve(items_.size());
  for (const Item& item : items_)
    views.push_back(item.is_only_name ? named_view(item.view.name, scene) : item.view);
  return std::make_shared<const std::vector<SceneView>>(std::move(views));
}

ViewList ViewChoice::views_of(const Scene& scene, Diagnostics& warnings) {
  warnings.insert(warnings.end(), warnings_.begin(), warnings_.end());
  if (items_.empty())
    return scene.views.empty() ? own_view_list()
                               : std::make_shared<const std::vector<SceneView>>(scene.views);
  if (!scene.views.empty()) return resolve(scene);
  if (!shared_) shared_ = resolve(scene);
  return shared_;
}

}  // namespace diorama
