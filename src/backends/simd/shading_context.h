// What the shared shading code reads on a CPU, beside its material.
#pragma once

#include <span>

#include "frame/backdrop.h"

namespace diorama::simd {

struct ShadingContext {
  const Frame* frame = nullptr;
  const Raster<float>* shadow_atlas = nullptr;
  shader::RayBlock rays{};
  bool perspective = true;  // of `rays`, which may be those of a shadow map
  std::span<const Backdrop> backdrops{};
};

}  // namespace diorama::simd
