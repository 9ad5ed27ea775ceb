// Deciding between faces that lie in one place, where the depth test would leave it to rounding.
//
//   twin    a face held twice, wound both ways     each is culled, so the one that faces the eye shows
//   decal   a draw or an island in another's plane it gets a polygon offset, as if just off the surface
//   stack   blended faces in one plane             they keep the order of blending: see opaque_texels
//
// They are looked for once, in a scene's first frame. Draws with none are left exactly as they are.
#pragma once

#include <map>
#include <memory>

#include "frame/draw.h"
#include "prepare/inner_decals.h"

namespace diorama {

// The indices of a mesh's triangles, in two lists. Both are null if all have a twin.
struct TwinSplit {
  std::shared_ptr<const Buffer<uint32_t>> twinned{}, single{};
};

// The keys are places in a layout's draws, which are the same in every frame.
struct CoincidentFaces {
  struct Twins {
    TwinSplit split{};
    std::shared_ptr<const std::vector<uint32_t>> among{};  // the draws that must share a transform
  };
  struct Overlay {
    int front_bias = 0;
    int back_bias = 0;
    bool is_stacked = false;
    MeshLayers layers{};  // empty unless it has decals of its own
  };

  std::map<uint32_t, Twins> twins{};
  std::map<uint32_t, Overlay> overlays{};

  bool empty() const { return twins.empty() && overlays.empty(); }
};

CoincidentFaces find_coincident_faces(const Draws& draws);

// The draws are of any frame of the scene. A draw with some twins, or with layers, becomes several.
// If nothing was found, the list is shared as it is.
std::shared_ptr<const Draws> separate_coincident_faces(std::shared_ptr<const Draws> shared,
                                                       const CoincidentFaces& found);

}  // namespace diorama
