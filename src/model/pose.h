// A model at one time in its clips.
#pragma once

#include <span>

#include "geometry/mesh_deformer.h"
#include "model/rig.h"

namespace diorama {

struct ClipTime {
  size_t clip = 0;  // index into Model::clips
  double time = 0;  // in seconds; past the clip's ends, its first and last keys hold
};

// Each of `clips` at `time`, in a loop of its own length.
std::vector<ClipTime> looped_times(const Model& model, std::span<const size_t> clips, double time);

// It depends on its arguments alone, and must not outlive the model.
class Pose {
 public:
  // The model has a rig, and none of the clips has an error. Where two move one property, the later wins.
  // Throws an input error if a node leaves the range of floats.
  Pose(const Model& model, std::span<const ClipTime> times);

  // From the part's mesh, deformed or rigid, to the model's space.
  glm::dmat4 transform(const RigPart& part) const;

  // What shapes a deformable part's mesh. It points into this pose.
  Deformation deformation(const RigPart& part) const;

  // Throws the input error for a deformation that left the range of floats.
  [[noreturn]] void fail_out_of_range() const;

  // As Model has them.
  const std::vector<ModelLight>& lights() const { return lights_; }
  const std::vector<ModelCamera>& cameras() const { return cameras_; }

 private:
  struct PosedSkin {
    glm::dvec3 origin;  // taken out of the joints, so that vertices are small enough for floats
    std::vector<glm::dmat4> joints;
  };

  struct PosedNode {
    std::optional<NodeTransform> transform{};  // if a channel moves it
    std::vector<double> weights{};             // likewise
    glm::dmat4 world{1};
  };

  void apply(const Channel& channel, double time);
  void place_nodes();
  void place_skins();
  void place_lights_and_cameras();

  const Model& model_;
  ClipTime blamed_;  // named in errors
  std::vector<PosedNode> nodes_;
  std::vector<PosedSkin> skins_;
  std::vector<ModelLight> lights_;
  std::vector<ModelCamera> cameras_;
};

}  // namespace diorama
