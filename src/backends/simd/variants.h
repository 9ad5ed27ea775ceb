// The variants for which the shaders are compiled on a CPU. One that knows some features beforehand has
// fewer branches, and keeps more of a fragment in registers. Each gives the very bits that AnyVariant does.
#pragma once

#include "frame/blocks.h"

namespace diorama::simd {

struct AnyVariant {
  static constexpr bool kMayHaveMaps = true;
  using Material = shader::MaterialFeatures;
  using Frame = shader::FrameFeatures;
};

// Phong or pbr with no occlusion or rare feature. Each constant hides the member of its name.
template <bool Pbr, bool Maps, bool Shadows = false>
struct CommonVariant {
  static constexpr bool kMayHaveMaps = Maps;

  struct Material : shader::MaterialFeatures {
    static constexpr bool phong = !Pbr, pbr = Pbr, maps = Maps;
    static constexpr bool mirror = false, glass = false, shadow_catcher = false, gouraud = false,
                          world_ramp = false, screen_ramp = false, depth_shaded = false,
                          anisotropic_filter = false, second_uvs = false, layered = false, volume = false;
  };

  struct Frame : shader::FrameFeatures {
    static constexpr bool shadows = Shadows, occlusion = false;
  };

  static bool fits(const shader::MaterialFeatures& m, const shader::FrameFeatures& frame) {
    return m.phong == !Pbr && m.pbr == Pbr && m.maps == Maps && frame.shadows == Shadows &&
           !frame.occlusion &&
           !(m.mirror || m.glass || m.shadow_catcher || m.gouraud || m.world_ramp || m.screen_ramp ||
             m.depth_shaded || m.anisotropic_filter || m.second_uvs || m.layered || m.volume);
  }
};

using PlainPhong = CommonVariant<false, false>;
using MappedPhong = CommonVariant<false, true>;
using ShadowedPhong = CommonVariant<false, false, true>;
using PlainPbr = CommonVariant<true, false>;

}  // namespace diorama::simd
