// The vertices that each lane's triangle names.
#pragma once

#include "backends/simd/transpose.h"
#include "backends/software/raster_pass.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

// Each index is kept times 4: an address scales one by 8 at most, which is a quarter of a Vertex.
class CornerIndices {
 public:
  HWY_INLINE CornerIndices(const PlacedCall& call, const int32_t* ids) {
    const std::span<const uint32_t> indices = call.call.indices;
    if (indices.size() == 3) {
      for (int corner = 0; corner < 3; ++corner) set(corner, static_cast<int32_t>(indices[corner]));
      return;
    }
    // Each load takes four indices, so all but the first triangle's start one early.
    const Int triangle = load(ids) - static_cast<int32_t>(call.first_id);
    const Mask is_early = triangle > 0;
    const Vec4 loaded = gather4(indices.data(), each_lane(max(triangle + triangle + triangle - 1, Int(0))));
    set(0, bits_of(select(is_early, loaded.y, loaded.x)));
    set(1, bits_of(select(is_early, loaded.z, loaded.y)));
    set(2, bits_of(select(is_early, loaded.w, loaded.z)));
  }

  template <class Element>
  const Element* find(const Element* elements, int corner, int lane) const {
    const size_t quadruple = static_cast<uint32_t>(quadruples_[corner][lane]);
    return reinterpret_cast<const Element*>(reinterpret_cast<const char*>(elements) +
                                            sizeof(Element) / 4 * quadruple);
  }

 private:
  HWY_INLINE void set(int corner, Int index) {
    store(shift_left<2>(index), quadruples_[corner].data());
    keep_in_memory(quadruples_[corner]);
  }

  std::array<Aligned<int32_t>, 3> quadruples_;
};

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
