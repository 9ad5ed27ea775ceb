#include "model/pose.h"

#include <fmt/core.h>

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>

#include "base/contract.h"
#include "base/geometry.h"

namespace diorama {
namespace {

// A spline may overshoot what a light or a lens can have.
void set_light(Light& light, Animated property, const glm::dvec3& value) {
  constexpr double kBrightest = 1e15;
  if (property == Animated::light_color) light.color = glm::clamp(value, 0.0, kBrightest);
  if (property == Animated::light_intensity) light.intensity = std::clamp(value.x, 0.0, kBrightest);
  if (property == Animated::light_range) light.range = value.x > 0 ? std::optional(value.x) : std::nullopt;
  if (property == Animated::light_inner_angle) light.inner_angle = std::clamp(value.x, 0.0, 180.0);
  if (property == Animated::light_outer_angle) light.outer_angle = std::clamp(value.x, 0.0, 180.0);
}

void set_lens(ModelCamera& camera, Animated property, double value) {
  if (property == Animated::camera_fov && value > 0) camera.fov = std::min(value, 179.0);
  if (property == Animated::camera_height && value != 0) camera.height = std::abs(value);
  if (property == Animated::camera_near && (value > 0 || camera.orthographic)) camera.near = value;
  if (property == Animated::camera_far && value > 0) camera.far = value;
}

}  // namespace

std::vector<ClipTime> looped_times(const Model& model, std::span<const size_t> clips, double time) {
  std::vector<ClipTime> times;
  times.reserve(clips.size());
  for (const size_t clip : clips) times.push_back({clip, looped(time, model.clips[clip].duration)});
  return times;
}

Pose::Pose(const Model& model, std::span<const ClipTime> times)
    : model_(model), nodes_(model.nodes.size()), lights_(model.lights), cameras_(model.cameras) {
  DIORAMA_ASSERT(model.rig && !times.empty());
  blamed_ = times.back();
  for (const auto& [clip, time] : times) {
    for (const Channel& channel : model.rig->clips[clip].channels) apply(channel, time);
  }
  place_nodes();
  place_skins();
  place_lights_and_cameras();
}

void Pose::apply(const Channel& channel, double time) {
  if (channel.property == Animated::weights) {
    std::vector<double>& weights = nodes_[channel.target].weights;
    weights.resize(channel.curve.width);
    return sample(channel.curve, time, weights);
  }
  glm::dvec4 value(0);
  sample(channel.curve, time, {glm::value_ptr(value), channel.curve.width});
  value *= channel.unit;
  if (channel.property >= Animated::camera_fov)
    return set_lens(cameras_[channel.target], channel.property, value.x);
  if (channel.property >= Animated::light_color)
    return set_light(lights_[channel.target], channel.property, value);

  std::optional<NodeTransform>& transform = nodes_[channel.target].transform;
  if (!transform) transform = model_.rig->nodes[channel.target].transform;
  if (channel.property == Animated::translation) transform->translation = value;
  if (channel.property == Animated::rotation) transform->rotation = value;
  if (channel.property == Animated::scale) transform->scale = value;
}

void Pose::place_nodes() {
  for (size_t index = 0; index < nodes_.size(); ++index) {
    PosedNode& node = nodes_[index];
    const glm::dmat4 local = node.transform ? node.transform->matrix() : model_.rig->nodes[index].local;
    const int parent = model_.nodes[index].parent;
    node.world = parent == kNoNode ? local : nodes_[parent].world * local;
    if (!is_drawable(node.world)) fail_out_of_range();
  }
}

void Pose::place_skins() {
  for (const Skin& skin : model_.rig->skins) {
    PosedSkin posed{nodes_[skin.joints.front()].world[3], skin.inverse_binds};
    for (size_t joint = 0; joint < posed.joints.size(); ++joint) {
      glm::dmat4 world = nodes_[skin.joints[joint]].world;
      world[3] -= glm::dvec4(posed.origin, 0);
      posed.joints[joint] = world * posed.joints[joint];
    }
    skins_.push_back(std::move(posed));
  }
}

void Pose::place_lights_and_cameras() {
  for (ModelLight& light : lights_) {
    if (light.node != kNoNode) place(light, nodes_[light.node].world);
    light.inner_angle = std::min(light.inner_angle, light.outer_angle);
  }
  for (ModelCamera& camera : cameras_) {
    if (camera.node != kNoNode) place(camera, nodes_[camera.node].world);
  }
}

glm::dmat4 Pose::transform(const RigPart& part) const {
  return (part.skin ? translation(skins_[*part.skin].origin) : nodes_[part.node].world) * part.transform;
}

Deformation Pose::deformation(const RigPart& part) const {
  const std::vector<double>& weights = nodes_[part.node].weights;
  Deformation deformation{.weights = weights.empty() ? model_.rig->nodes[part.node].weights : weights};
  if (part.skin) deformation.joints = skins_[*part.skin].joints;
  return deformation;
}

void Pose::fail_out_of_range() const {
  fail_input(model_.rig->clips[blamed_.clip].where,
             fmt::format("at {:.6g} s it moves the model out of the range of numbers", blamed_.time));
}

}  // namespace diorama
