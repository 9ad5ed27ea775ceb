// Views: changes to a scene's camera, each of which gets an image of its own.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "scene/scene.h"

namespace diorama {

// `camera` with the view's keys laid over it. A key replaces those that contradict it.
Camera seen_through(const SceneView& view, Camera camera);

// Unsets what the view's keys contradict.
void drop_overruled(const SceneView& view, Camera& camera);

glm::ivec2 image_size(const Scene& scene, const SceneView& view);

// One view with no name, which changes nothing: what a scene without views is drawn through.
std::span<const SceneView> own_view();

// front, back, left, right, top, bottom and iso.
std::span<const SceneView> standard_views();

// These have no names yet. A ring carries the camera round its target as a turntable would.
std::vector<SceneView> ring_views(int count);
std::vector<SceneView> sphere_views(int count);

// "0007": a name for one of many views, which sorts as its number does.
std::string view_number(size_t index);

// Why a camera-to-world matrix is no pose, or "". It may have a uniform scale, and a float's rounding.
std::string pose_problem(const glm::dmat4& pose);

}  // namespace diorama
