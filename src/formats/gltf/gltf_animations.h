// glTF's animations, with KHR_animation_pointer.
#pragma once

#include "formats/gltf/gltf_nodes.h"

namespace diorama {

// Their names and lengths. A damaged animation is listed too, as long as its sound parts last.
std::vector<ModelClip> list_clips(const GltfDocument& document);

// Their channels. What is wrong with one goes into its `problems`, and is not thrown. `lights` are the
// model's, and `rig_nodes` say how many morph weights each node has.
std::vector<RigClip> read_rig_clips(const GltfDocument& document, const GltfNodes& nodes,
                                    std::span<const RigNode> rig_nodes, std::span<const ModelLight> lights);

}  // namespace diorama
