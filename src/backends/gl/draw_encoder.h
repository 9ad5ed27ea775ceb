// Turning draw calls into OpenGL state and commands.
#pragma once

#include <span>

#include "backends/gl/programs.h"
#include "backends/gl/uploads.h"
#include "frame/frame.h"

namespace diorama::gl {

// The viewport reaches this many pixels past the view. Where llvmpipe clips a triangle to it, the
// pixels along the cut can be wrong.
constexpr int kViewportMargin = 8;

// Draws into the framebuffer that is bound. Set the frame, the view and the lights first.
class DrawEncoder {
 public:
  explicit DrawEncoder(size_t most_maps);

  void set_frame(const Frame& frame);
  void set_backdrop(size_t index, const Backdrop& backdrop);
  // Sets the viewport too, so it comes after binding the target. The view starts at `corner` of that.
  void set_view(const View& view, const shader::RayBlock& rays, const glm::ivec2& corner = {0, 0});

  // One pass's lights. Light that comes from no light is drawn only `with_emission`.
  void set_lights(std::span<const shader::LightBlock> lights, bool with_emission);

  void draw(std::span<const DrawCall> calls, Purpose purpose);

  // Where nothing is drawn yet.
  void draw_sky(Purpose purpose);

  // Runs a fragment shader on every pixel of the viewport.
  void draw_screen(const Variant& variant);

 private:
  Variant variant_for(const DrawCall& call, Purpose purpose) const;
  void bind_material(const DrawCall& call, Purpose purpose, size_t material);
  void draw_instances(const DrawCall& call, size_t first, size_t count);

  Programs programs_;
  Uploads uploads_;
  VertexArrayObject mesh_arrays_, no_arrays_;
  BufferObject scene_, view_block_, lights_, materials_, instances_, blended_indices_;
  size_t material_stride_;
  size_t most_maps_;  // in one material
  const Frame* frame_ = nullptr;
  View view_;
  std::vector<int> light_kinds_;
};

}  // namespace diorama::gl
