// What it takes to play a model's clips: its nodes at rest, its skins, and the curves that move them.
#pragma once

#include <glm/gtc/quaternion.hpp>

#include "base/error.h"
#include "geometry/deformable_mesh.h"
#include "model/keyframes.h"
#include "model/model.h"

namespace diorama {

// From a node's space to its parent's: scale, rotation, then translation.
struct NodeTransform {
  glm::dvec3 translation{0};
  glm::dvec4 rotation{0, 0, 0, 1};  // a quaternion, x y z w, of any length; zero is no turn
  glm::dvec3 scale{1};

  glm::dmat4 matrix() const;
};

// Undoes NodeTransform::matrix. Shear is lost.
NodeTransform decompose(const glm::dmat4& matrix);

// Whether a node's matrix stays well inside a float's range, which is what it is drawn with.
bool is_drawable(const glm::dmat4& matrix);

// These put a thing where its node is. Neither takes the node's scale.
void place(Light& light, const glm::dmat4& world);
void place(ModelCamera& camera, const glm::dmat4& world);

struct RigNode {
  glm::dmat4 local{1};            // serves as long as no channel moves the node
  NodeTransform transform{};      // the same, for a channel to change a part of
  std::vector<double> weights{};  // one for each morph target of its mesh
};

struct Skin {
  std::vector<int> joints{};                // indices into Model::nodes; at least one
  std::vector<glm::dmat4> inverse_binds{};  // one for each
};

// A part at rest. Its `transform` is within its node, unless it has a skin: then the joints alone place it.
struct RigPart : ModelPart {
  std::shared_ptr<const DeformableMesh> deformable{};  // null if it is rigid; else `mesh` is its rest
  std::optional<size_t> skin{};                        // index into Rig::skins
};

// What a channel moves.
enum class Animated {
  translation,  // these are of one of Model::nodes,
  rotation,
  scale,
  weights,
  light_color,  // these of one of Model::lights,
  light_intensity,
  light_range,
  light_inner_angle,
  light_outer_angle,
  camera_fov,  // and these of one of Model::cameras
  camera_height,
  camera_near,
  camera_far,
};

struct Channel {
  Animated property = Animated::translation;
  size_t target = 0;  // an index into the list that the property is of
  KeyframeCurve curve{};
  double unit = 1;  // takes the curve's values to the units of our lights and cameras
};

struct RigClip {
  Location where{};
  std::vector<Channel> channels{};  // of two on one property, the later wins
  Diagnostics problems{};           // they matter only if it is played, and with an error it cannot be
};

struct Rig {
  std::vector<RigNode> nodes{};  // one for each of Model::nodes
  std::vector<Skin> skins{};
  std::vector<RigPart> parts{};  // they take the place of Model::parts
  std::vector<RigClip> clips{};  // one for each of Model::clips
};

}  // namespace diorama
