// Meshes, materials and placements as the backends take them.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "frame/blocks.h"
#include "frame/view.h"
#include "geometry/point_spacing.h"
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
  float cutoff = 0;               // masking keeps what has at least this opacity
  bool is_partly_opaque = false;  // it is blended, but its opacity reaches 1 in places

  bool operator==(const ShaderMaterial& other) const;
};

// The order of a triangle's corners as it is seen.
enum class Winding { none, clockwise, counterclockwise };

constexpr Winding opposite(Winding winding) {
  return winding == Winding::clockwise ? Winding::counterclockwise : Winding::clockwise;
}

// Polygon offset: the steps by which triangles of each winding count as nearer in the depth test. A step
// is more than snapping and rounding can part two triangles of one plane by.
struct DepthBias {
  static constexpr float kPixels = 1.0f / 64;  // a step is the change of depth over this distance,
  static constexpr float kRoundings = 32;      // and this many units in the depth's last place

  int clockwise = 0;
  int counterclockwise = 0;

  bool operator==(const DepthBias&) const = default;
};

// How a draw's points look, where they are more than squares of one size.
struct PointStyle {
  std::shared_ptr<const PointSpacing> spacing{};  // sizes them in place of Draw::stroke_width, unless null
  bool is_round = false;
  float depth_shading = 0;  // its strength
};

struct Strokes;

// One mesh at one place.
struct Draw {
  std::shared_ptr<const Mesh> mesh{};
  std::shared_ptr<const SupportBounds> support_bounds{};
  std::shared_ptr<const ShaderMaterial> material{};
  glm::dmat4 transform{1};
  Bounds bounds{};           // in world space; may be loose
  glm::dvec4 ramp_plane{0};  // in world space, or on the screen
  Winding culled = Winding::none;
  Winding back = Winding::clockwise;  // how a triangle is seen from behind
  uint32_t mesh_id = 0;               // its entry of the scene's meshes, depth first and from 1
  uint32_t surface_id = 0;            // counts the parts that the scene shows, from 1; the ground comes last
  int node = -1;                      // of its model, if that has any. The parts of one node move together.
  bool casts_shadows = true;
  DrawMode mode = DrawMode::solid;  // lines count as a wireframe
  double stroke_width = 1;          // of lines or points, in pixels of the output
  PointStyle points{};
  bool is_annotation = false;  // it is in the picture, but not in the depth, normal and id images

  // In a frame, lines and points have these in place of triangles, unless they have become a mesh of quads.
  // `transform` and `bounds` are then those of the quads, and `mesh` is not. See strokes.h.
  std::shared_ptr<const Strokes> strokes{};

  // For faces that coincide with others: see prepare/coincident_faces.h.
  std::shared_ptr<const Buffer<uint32_t>> subset{};  // replaces the mesh's indices, unless null
  DepthBias depth_bias{};
  bool is_stacked = false;  // it is blended, and in one plane with other blended faces

  std::span<const uint32_t> indices() const { return subset ? *subset : mesh->indices; }
};

using Draws = std::vector<Draw>;

// Triangles of one draw, in the order that they are drawn; or, with no indices, all of its strokes.
struct DrawCall {
  const Draw* draw = nullptr;
  std::span<const uint32_t> indices{};
  BlendMode blend_mode = BlendMode::opaque;
  float cutoff = 0;
  Winding culled = Winding::none;
  DepthBias depth_bias{};
  int backdrop = 0;          // the one that its glass shows
  bool skips_glass = false;  // masking also cuts away what is mostly glass
};

// A draw in a view's render space.
struct InstanceTransform {
  glm::mat4x3 position;
  glm::mat3 normal;  // results need normalising
  float handedness;  // -1 if the transform mirrors, else 1
  glm::vec4 ramp_plane;
};

// The mean length of the axes, by which a model's own distances are scaled.
double mean_stretch(const glm::dmat4& transform);

InstanceTransform place(const Draw& draw, const View& view);

}  // namespace diorama
