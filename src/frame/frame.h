// One image's worth of work for a backend, and its division into regions.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "frame/draw.h"
#include "frame/shadow_atlas.h"
#include "frame/tracing.h"

namespace diorama {

// All that a backend needs to draw one image.
struct Frame {
  int width = 0;
  int height = 0;
  int multisamples = 4;  // 1 or 4 in each pixel of the view
  int grid = 1;          // the view has grid x grid pixels in each pixel of the image
  Rgba8 background{};
  View view{};

  shader::FrameFeatures features{};
  bool shows_sky = false;
  shader::SceneBlock scene{};
  std::vector<shader::LightBlock> lights{};                                  // those with shadows first
  std::array<std::shared_ptr<const Texture>, shader::kTableCount> tables{};  // null where not needed
  Shadows shadows{};
  std::optional<Tracing> tracing{};  // a frame with it has no shadow maps, draw calls or backdrops

  // The blended draw calls come last, back to front.
  std::vector<DrawCall> calls{};
  // Those of the calls that each backdrop holds, the farthest first. See backdrop.h.
  std::vector<std::vector<DrawCall>> backdrop_calls{};

  // What the draw calls point into.
  std::shared_ptr<const Draws> draws{};
  std::shared_ptr<const Draw> ground{};  // null if there is none
  std::shared_ptr<const Buffer<uint32_t>> blended_indices{};
};

// Where the four samples of a pixel lie, in eighths from its top left: the standard pattern of
// Direct3D and Vulkan.
constexpr std::array<int, 4> kSampleX{3, 7, 1, 5};
constexpr std::array<int, 4> kSampleY{1, 3, 5, 7};

// The most pixels that a region's view has along a side.
constexpr int kRegionSide = 4096;

// A rectangle of the image that is drawn in one go.
struct Region {
  glm::ivec2 corner{0};  // in the image's pixels, as is `size`
  glm::ivec2 size{0};
  View view{};
  shader::RayBlock rays{};
};

// Covers the image with regions whose views have `grid` pixels to one of the image's.
std::vector<Region> split_into_regions(const Frame& frame, int grid, int longest_side = kRegionSide);

}  // namespace diorama
