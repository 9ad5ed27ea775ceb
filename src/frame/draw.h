#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "frame/blocks.h"
#include "frame/hull.h"
#include "frame/view.h"
#include "image/texture.h"
#include "scene/scene.h"

namespace diorama {

struct Sampler {
  std::shared_ptr<const Texture> texture{};
  Wrap wrap_u = Wrap::repeat;
  Wrap wrap_v = Wrap::repeat;
  Filter filter = Filter::trilinear;

  bool operator==(const Sampler&) const = default;
};

enum class Coverage { solid, cut_out, blended };

// A material as the shaders take it.
struct Paint {
  int features = 0;
  shader::MaterialBlock block{};
  std::array<Sampler, shader::kMapCount> maps{};
  Coverage coverage = Coverage::solid;
  float cutoff = 0;  // a cut-out keeps what has at least this opacity

  bool operator==(const Paint& other) const;
};

// The order of a triangle's corners as it is seen.
enum class Winding { none, clockwise, counterclockwise };

// One mesh at one place.
struct Draw {
  std::shared_ptr<const Mesh> mesh{};
  std::shared_ptr<const Hull> hull{};  // null for the ground, which framing ignores
  std::shared_ptr<const Paint> paint{};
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
struct Batch {
  const Draw* draw = nullptr;
  std::span<const uint32_t> indices{};
  Coverage coverage = Coverage::solid;
  float cutoff = 0;
  Winding culled = Winding::none;
};

// A draw in a view's render space.
struct Placement {
  glm::mat4x3 position;
  glm::mat3 normal;  // results need normalising
  float handedness;  // -1 if the transform mirrors, else 1
  glm::vec4 ramp_plane;
};

Placement place(const Draw& draw, const View& view);

// How far some draws reach, exactly. The ground is left out.
class Extent {
 public:
  Extent() = default;
  explicit Extent(std::span<const Draw> draws);

  void add(const Draw& draw);
  bool empty() const { return draws_.empty(); }

  // The largest dot(direction, vertex).
  double support(const glm::dvec3& direction) const;

  // No surface is nearer to the point than this.
  double least_distance(const glm::dvec3& point) const;

  // The box around the vertices' coordinates along three axes.
  Bounds bounds(const glm::dmat3& axes = glm::dmat3(1)) const;

 private:
  std::vector<const Draw*> draws_;
};

}  // namespace diorama
