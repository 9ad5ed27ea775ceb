// Meshes, materials and placements as the backends take them.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "frame/blocks.h"
#include "frame/view.h"
#include "geometry/support_bounds.h"
#include "image/texture.h"
#include "model/material.h"

namespace diorama {

struct Sampler {
  std::shared_ptr<const Texture> texture{};
  Wrap wrap_u = Wrap::repeat;
  Wrap wrap_v = Wrap::repeat;
  Filter filter = Filter::trilinear;
  std::optional<Filter> mag_filter{};  // see TextureMap

  bool magnifies_nearest() const { return mag_filter.value_or(filter) == Filter::nearest; }
  bool operator==(const Sampler&) const = default;
};

struct BoundMap {
  Sampler sampler{};  // with no texture, the slot is empty
  bool second_uvs = false;

  bool operator==(const BoundMap&) const = default;
};

enum class BlendMode { opaque, masked, blended };

// A material as the shaders take it.
struct ShaderMaterial {
  shader::MaterialFeatures features{};
  shader::MaterialBlock block{};
  std::array<BoundMap, kMapCount> maps{};
  BlendMode blend_mode = BlendMode::opaque;
  float cutoff = 0;  // masking keeps what has at least this opacity

  bool operator==(const ShaderMaterial& other) const;
};

// The order of a triangle's corners as it is seen.
enum class Winding { none, clockwise, counterclockwise };

// One mesh at one place.
struct Draw {
  std::shared_ptr<const Mesh> mesh{};
  std::shared_ptr<const SupportBounds> support_bounds{};
  std::shared_ptr<const ShaderMaterial> material{};
  glm::dmat4 transform{1};
  Bounds bounds{};           // in world space; may be loose
  glm::dvec4 ramp_plane{0};  // in world space, or on the screen
  Winding culled = Winding::none;
  uint32_t mesh_id = 0;
  bool casts_shadows = true;
  DrawMode mode = DrawMode::solid;  // lines count as a wireframe
  double stroke_width = 1;          // of lines or points, in pixels of the output
};

using Draws = std::vector<Draw>;

// Triangles of one draw, in the order that they are drawn.
struct DrawCall {
  const Draw* draw = nullptr;
  std::span<const uint32_t> indices{};
  BlendMode blend_mode = BlendMode::opaque;
  float cutoff = 0;
  Winding culled = Winding::none;
};

// A draw in a view's render space.
struct InstanceTransform {
  glm::mat4x3 position;
  glm::mat3 normal;  // results need normalising
  float handedness;  // -1 if the transform mirrors, else 1
  glm::vec4 ramp_plane;
};

InstanceTransform place(const Draw& draw, const View& view);

}  // namespace diorama
