// The keys of calibrated cameras, and of views.

#include "scene/json/bind.h"
#include "scene/json/keys.h"
#include "scene/views.h"

namespace diorama {
namespace {

using namespace bind;

// Pixels, or pixels a unit in an orthographic view. The bounds keep a projection within floats.
constexpr Range kFocalLength{.min = 1e-20, .max = 1e20};
constexpr Range kPrincipalPoint{.min = -1e7, .max = 1e7};

KeyTable intrinsics_keys(Intrinsics& intrinsics) {
  Numbers fx = number(intrinsics.fx, kFocalLength);
  fx.get = unset<std::vector<double>>;  // it has no default
  return {{
      {"fx", fx, "The focal length across, in pixels.", {.required = true}},
      {"fy", number(intrinsics.fy, kFocalLength), "The focal length down. Default: fx."},
      {"cx", number(intrinsics.cx, kPrincipalPoint),
       "The principal point's column; the top left pixel's centre is (0, 0). Default: the middle."},
      {"cy", number(intrinsics.cy, kPrincipalPoint), "Its row. Default: the middle."},
  }};
}

List four_of(std::function<Field(size_t)> item) {
  return {.resize = [](size_t) {},
          .size = []() -> size_t { return 4; },
          .item = std::move(item),
          .min_size = 4,
          .max_size = 4};
}

// A view is read into a copy of the scene's camera, so that the rules see both together.
KeyTable view_keys(SceneView& view) {
  KeyTable table = camera_keys(view.camera);
  table.finish = [&view, names = table.names()](Written& written) {
    view.given.clear();
    std::ranges::copy_if(names, std::back_inserter(view.given),
                         [&](std::string_view name) { return written.has(name); });
    drop_overruled(view, view.camera);
    finish(view.camera, written);
    if (view.name.empty()) written.report(Severity::error, "", "a view needs a name");
  };
  return table;
}

}  // namespace

Object intrinsics_of(Camera& camera) { return object("intrinsics", camera.intrinsics, intrinsics_keys); }

List pose_of(Camera& camera) {
  return four_of([&camera](size_t row) -> Field {
    return four_of([&camera, row](size_t column) -> Field {
      if (!camera.pose) camera.pose = glm::dmat4(1);
      return number((*camera.pose)[static_cast<int>(column)][static_cast<int>(row)]);
    });
  });
}

List view_list(Scene& scene) {
  List field = list(scene.views, [](SceneView& view) { return object("camera", view, view_keys); });
  field.resize = [&scene](size_t size) { scene.views.resize(size, {.camera = scene.camera}); };
  field.written_as_object = true;
  return field;
}

}  // namespace diorama
