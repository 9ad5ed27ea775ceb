// Shader variants as OpenGL programs.
#pragma once

#include <map>
#include <vector>

#include "backends/gl/objects.h"
#include "frame/blocks.h"

namespace diorama::gl {

enum class Shaders { mesh, sky, unpack_samples, resolve };

// What a program writes: tone-mapped colour, exposed radiance, only depth, or an AovSample.
enum class Purpose { display_color, radiance, depth, aov };

// Where uniform blocks and textures are bound.
enum BlockBinding : GLuint { scene_binding, material_binding, light_binding, view_binding };
constexpr int kFirstTableUnit = 0;
constexpr int kShadowUnit = kFirstTableUnit + shader::kTableCount;
constexpr int kBackdropUnit = kShadowUnit + 1;
// Those that any mesh shader may read. The occlusion table takes the place of a map.
constexpr int kSharedSamplers = kBackdropUnit;
constexpr int kRadianceUnit = kBackdropUnit + 1;
constexpr int kSpareUnit = kRadianceUnit + 1;  // for making textures
constexpr int kFirstMapUnit = kSpareUnit + 1;  // a variant's maps follow, in its order

struct VariantMap {
  MapSlot slot;
  bool second_uvs;

  auto operator<=>(const VariantMap&) const = default;
};

// All that a program has as constants, so that it holds no code that it does not run.
struct Variant {
  Shaders shaders = Shaders::mesh;
  Purpose purpose = Purpose::radiance;
  shader::MaterialFeatures features{};
  shader::FrameFeatures frame_features{};
  std::vector<VariantMap> maps{};
  bool cuts_out = false;
  bool skips_glass = false;
  bool blends = false;
  std::vector<int> light_kinds{};
  int samples = 1;
  int grid = 1;
  bool multisampled = false;  // the radiance that it reads, or the cut-out that it tests

  auto operator<=>(const Variant&) const = default;
};

// Compiles each variant when it is first used.
class Programs {
 public:
  // Makes the program current. `cutoff` is for a variant that cuts out.
  void use(const Variant& variant, float cutoff = 0);

 private:
  std::map<Variant, ProgramObject> programs_;
};

}  // namespace diorama::gl
