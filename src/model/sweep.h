// The space that a model's parts pass through in its clips.
#pragma once

#include "geometry/envelope.h"
#include "model/pose.h"

namespace diorama {

struct SweptPart {
  const RigPart* part = nullptr;
  const MeshDeformer* deformer = nullptr;  // null if it is rigid
};

// Around the parts in the model's space, at every key of the clips and 60 times a second in between. A heavy
// model takes half those steps, at most 720, and no more than as many keys again. The clips play together,
// and `parts` scaled to a point or a line do not count. Throws as a Pose does.
Envelope sweep(const Model& model, std::span<const size_t> clips, std::span<const SweptPart> parts);

}  // namespace diorama
