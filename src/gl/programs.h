#pragma once

#include <map>
#include <vector>

#include "frame/blocks.h"
#include "gl/objects.h"

namespace diorama::gl {

enum class Shaders { mesh, sky, spread, resolve };

// What a program writes: tone-mapped colour, exposed radiance, only depth, or a SurfacePoint.
enum class Purpose { display_color, radiance, depth, surface };

// Where uniform blocks and textures are bound.
enum BlockBinding : GLuint { scene_binding, material_binding, light_binding, view_binding };
constexpr int kFirstMapUnit = 0;
constexpr int kFirstTableUnit = kFirstMapUnit + shader::kMapCount;
constexpr int kShadowUnit = kFirstTableUnit + shader::kTableCount;
constexpr int kRadianceUnit = kShadowUnit + 1;
constexpr int kSpareUnit = kRadianceUnit + 1;  // for making textures

// All that a program has as constants, so that it holds no code that it does not run.
struct Variant {
  Shaders shaders = Shaders::mesh;
  Purpose purpose = Purpose::radiance;
  int features = 0;
  bool cuts_out = false;
  bool blends = false;
  std::vector<int> light_kinds{};
  int samples = 1;
  int grid = 1;
  bool multisampled = false;  // the radiance that it reads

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
