// From a pixel's colour to its bytes.
#pragma once

#include "backends/simd/shader.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

// `mean` is premultiplied, tone-mapped and over the background.
HWY_INLINE Int to_rgba8(Shader& shader, const Vec4& mean) {
  const bool is_opaque = shader.scene.background.w > 0;
  const Vec4 stored = is_opaque ? Vec4(shader.encode(shader.xyz(mean)), 1.0f) : shader.stored_pixel(mean);
  return nearest_int(stored.x * 255.0f) | shift_left<8>(nearest_int(stored.y * 255.0f)) |
         shift_left<16>(nearest_int(stored.z * 255.0f)) | shift_left<24>(nearest_int(stored.w * 255.0f));
}

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
