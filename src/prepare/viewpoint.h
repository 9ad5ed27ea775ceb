// A moment as one of a scene's views sees it.
#pragma once

#include "prepare/camera.h"
#include "scene/views.h"

namespace diorama {

struct Viewpoint {
  Moment moment;
  Camera camera;
  glm::ivec2 size;

  Viewpoint(const Moment& at, const SceneView& through)
      : moment(at), camera(seen_through(through, at.scene->camera)), size(image_size(*at.scene, through)) {
    moment.camera_turn += through.turn;
  }

  View view() const { return camera_view(camera, size, moment); }
};

}  // namespace diorama
