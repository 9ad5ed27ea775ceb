// Projections, and the float space that backends work in.
#pragma once

#include <array>
#include <glm/glm.hpp>
#include <limits>

#include "base/geometry.h"
#include "frame/blocks.h"

namespace diorama {

// What a camera or a light sees, and on how many pixels.
//
// Backends work in floats, in the view's render space: world space moved so that the eye is at the
// origin, then scaled so that distances are near 1. A model is therefore equally sharp at any place
// and size. In clip space y runs down, and z / w falls from 1 at `near` to 0 at `far`.
struct View {
  glm::dvec3 eye{0};
  glm::dmat3 axes{1};  // columns: right, down, forward
  bool perspective = true;
  // The image's corners along right and down; in perspective, at depth 1. They need not be opposite each
  // other, nor the pixels square: a calibrated camera has any principal point and two focal lengths.
  glm::dvec2 low{-1}, high{1};
  double near = 1;
  double far = std::numeric_limits<double>::infinity();  // finite unless in perspective
  double scale = 1;                                      // a power of two
  glm::ivec2 size{1};

  bool operator==(const View&) const = default;

  glm::dvec3 to_render(const glm::dvec3& world) const { return (world - eye) * scale; }
  glm::dmat4 render_from(const glm::dmat4& world_from_object) const;
  glm::dmat4 clip_from_render() const;
  glm::dvec2 pixel_size() const { return (high - low) / glm::dvec2(size); }

  // To render units along right, down and forward.
  glm::dmat4 along_axes_from(const glm::dmat4& world_from_object) const {
    return glm::dmat4(glm::transpose(axes)) * render_from(world_from_object);
  }

  // Takes `low` and `high` to render units, and render_pixel is in those; in perspective, at depth 1.
  double window_scale() const { return perspective ? 1 : scale; }
  glm::dvec2 render_pixel() const { return pixel_size() * window_scale(); }

  // How far ahead of the eye a box begins and ends, in world units.
  double nearest_depth(const Bounds& box) const { return -box.support(-axes[2]) - glm::dot(eye, axes[2]); }
  double farthest_depth(const Bounds& box) const { return box.support(axes[2]) - glm::dot(eye, axes[2]); }

  // The four sides, near and far, in world space: dot(plane, (point, 1)) >= 0 inside.
  std::array<glm::dvec4, 6> planes() const;

  // The same view of a rectangle of its pixels.
  View crop(const glm::ivec2& corner, const glm::ivec2& pixels) const;

  // The ray through any point of the image, in render space.
  shader::RayBlock rays() const;
};

// The View::scale for things that lie up to `reach` from the eye.
double scale_for(double reach);

// Axes that look along `forward`. Where that is along `up`, `spare_up` takes its place.
glm::dmat3 look_along(const glm::dvec3& forward, const glm::dvec3& up,
                      const glm::dvec3& spare_up = {0, 0, 1});

// The axes of face 0 to 5 (+X -X +Y -Y +Z -Z) of a cube map, as the shaders' on_face has them.
glm::dmat3 cube_face_axes(int face);

// False only if the box is wholly outside one of the planes.
bool may_be_inside(const std::array<glm::dvec4, 6>& planes, const Bounds& box);

}  // namespace diorama
