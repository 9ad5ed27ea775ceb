// From a scene to all that its frames share: files loaded, defaults resolved and the camera framed.
#pragma once

#include <memory>

#include "prepare/summary.h"
#include "scene/views.h"

namespace diorama {

class AssetCache;
class FeatureLines;
class GroundPlane;
class Omissions;
class SkyOcclusion;
class Wireframes;
struct CoincidentFaces;
struct Draw;
struct EnvironmentMap;
struct MovingPart;
struct Timeline;

// What its lines and points cost each frame, roughly.
struct StrokeLoad {
  int64_t count = 0;
  int64_t bytes = 0;  // of the quads that the frame stores
};

struct PreparedScene {
  Scene scene{};  // with the studio, the tone map and the camera's target and distance written in
  Summary summary{};
  std::shared_ptr<const SceneAssets> assets{};
  std::shared_ptr<const Omissions> omissions{};
  std::shared_ptr<const Layout> still{};                // null if the meshes change
  std::shared_ptr<const GroundPlane> ground{};          // null if there is none
  std::shared_ptr<const EnvironmentMap> environment{};  // null if nothing shows or reflects one
  std::shared_ptr<const CoincidentFaces> coincident_faces{};
  std::shared_ptr<const std::vector<Draw>> still_draws{};  // those of `still`, with coincident faces apart
  bool has_pbr = false;
  std::shared_ptr<const SkyOcclusion> occlusion{};      // null if no frame reads any
  std::shared_ptr<const FeatureLines> feature_lines{};  // null if there are none
  std::shared_ptr<const Wireframes> wireframes{};
  StrokeLoad stroke_load{};
  std::shared_ptr<const MovingPart> moving{};  // null if knowing it would save nothing

  Timeline timeline() const;
};

// Throws one input error for all files that cannot be used. Warns when there is nothing to see.
// Afterwards `cache` forgets what no live PreparedScene uses, so a batch's memory does not grow.
// The camera is framed for `views`, and frames may be built through those alone.
PreparedScene prepare_scene(Scene scene, AssetCache& cache, Diagnostics& warnings,
                            std::span<const SceneView> views = own_view());

}  // namespace diorama
