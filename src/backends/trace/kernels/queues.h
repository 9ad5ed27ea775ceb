// Rays, hits and paths in lanes, and their way to and from a workspace.
#pragma once

#include <algorithm>

#include "backends/simd/transpose.h"
#include "backends/trace/workspace.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

// These two mirror Ray and Hit.
struct Rays {
  Vec3 origin;
  Real limit;
  Vec3 direction;
  Int flags;
  Real after_distance;
  Int after_instance, after_triangle, skipped_instance;
};

struct Hits {
  Real distance;
  Vec2 weights;
  Int triangle, instance, side;
  Int unused[2];
};

// The fields of Paths::state.
constexpr int kStepBits = 10;   // the surfaces that it has met, in the lowest bits
constexpr int kBounceBits = 8;  // then those of them that scattered it
constexpr int32_t kOneBounce = 1 << kStepBits;
constexpr int kReflectionBit = kStepBits + kBounceBits;  // which of a pair of sums it adds to
constexpr int32_t kIsIndirect = 2 << kReflectionBit;     // what it finds may be a firefly
constexpr int32_t kIgnoresSky = 4 << kReflectionBit;
constexpr int32_t kIsDispersed = 8 << kReflectionBit;  // it carries one colour

struct Paths {
  Vec3 throughput;  // from radiance to exposed radiance
  Real pdf;         // of the ray's direction; 0 if no sample of a light could have given it
  Vec3 ambient;     // what it adds if the ray escapes
  Real cone_width;  // at the ray's origin: its footprint, for mipmaps
  Vec3 absorption;  // of the volume that it is in, in stops for each render unit
  Real cone_angle;
  Int sample;  // see Sequence
  Int sums;    // the first of its run's, counted through the tile
  Int state;
  Real alpha;  // of the roughest lobe so far; while it is 0, the path carries a sharp image
};

// Light on its way along a shadow ray, for two sums.
struct Gifts {
  Vec3 first;
  Int first_sum;
  Vec3 second;
  Int second_sum;
};

HWY_INLINE Mask has_any(Int bits, int32_t wanted) { return !equal(bits & wanted, 0); }

// A struct of lanes is read and written four fields, or one record, at a time.
template <class Lanes>
constexpr int kRecordsOf = sizeof(Lanes) / sizeof(Vec4);

template <class Lanes, class Element>
HWY_NOINLINE void gather(const Element* elements, const Aligned<int32_t>& indices, Lanes& lanes) {
  static_assert(sizeof(Element) == kRecordsOf<Lanes> * sizeof(glm::vec4));
  for (int record = 0; record < kRecordsOf<Lanes>; ++record) {
    const Vec4 fields = gather4(
        [&](int lane) { return reinterpret_cast<const glm::vec4*>(elements + indices[lane]) + record; });
    std::memcpy(reinterpret_cast<char*>(&lanes) + record * sizeof(Vec4), &fields, sizeof(fields));
  }
}

template <class Lanes, class Element>
HWY_NOINLINE void append(const Lanes& lanes, uint32_t chosen, Buffer<Element>& elements) {
  static_assert(sizeof(Element) == kRecordsOf<Lanes> * sizeof(glm::vec4));
  std::array<Aligned<glm::vec4>, kRecordsOf<Lanes>> records;
  for (int record = 0; record < kRecordsOf<Lanes>; ++record) {
    Vec4 fields;
    std::memcpy(&fields, reinterpret_cast<const char*>(&lanes) + record * sizeof(Vec4), sizeof(fields));
    store_records(fields, records[record]);
  }
  const size_t size = elements.size();
  elements.resize(size + std::popcount(chosen));
  for (char* next = reinterpret_cast<char*>(&elements[size]); chosen != 0; chosen &= chosen - 1) {
    for (const Aligned<glm::vec4>& record : records) {
      std::memcpy(next, &record[std::countr_zero(chosen)], sizeof(glm::vec4));
      next += sizeof(glm::vec4);
    }
  }
}

template <class Payload, int Records>
HWY_INLINE void enqueue(const Rays& rays, const Payload& payload, Mask chosen, RayQueue<Records>& queue) {
  const uint32_t lanes = lane_bits(chosen);
  if (lanes == 0) return;
  append(rays, lanes, queue.rays);
  append(payload, lanes, queue.payloads);
}

// Calls visit(indices, the lanes in use) for each vector of a run. Spare lanes repeat the last index.
template <class Visit>
HWY_INLINE void for_each_vector(std::span<const int32_t> run, const Visit& visit) {
  for (size_t first = 0; first < run.size(); first += kLanes) {
    const int count = static_cast<int>(std::min<size_t>(run.size() - first, kLanes));
    Aligned<int32_t> indices;
    std::fill(std::copy_n(&run[first], count, indices.begin()), indices.end(), run.back());
    visit(indices, first_lanes(count));
  }
}

// The same rays, beyond their hits.
HWY_INLINE Rays continued(Rays rays, const Hits& hits) {
  rays.after_distance = hits.distance;
  rays.after_instance = hits.instance;
  rays.after_triangle = hits.triangle;
  return rays;
}

// Adds to the tile's sums. What is negative or not a number counts as 0.
inline HWY_NOINLINE void deposit(TileSums& tile, Int sums, const Vec4& terms, Mask chosen) {
  constexpr float kLargest = 65504;
  // A float from one half up is a multiple of 2^-24.
  const auto rounded = [](Real x) HWY_ATTR { return (min(max(x, 0.0f), kLargest) + 0.5f) - 0.5f; };
  const Vec4 exact(rounded(terms.x), rounded(terms.y), rounded(terms.z), rounded(terms.w));
  uint32_t lanes = lane_bits(chosen && (exact.x + exact.y) + (exact.z + exact.w) > 0.0f);
  if (lanes == 0) return;
  Aligned<glm::vec4> records;
  store_records(exact, records);
  const Aligned<int32_t> places = each_lane(sums);
  for (; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const auto place = static_cast<uint32_t>(places[lane]);
    tile[place / kSumCount][place % kSumCount] += glm::dvec4(records[lane]);
  }
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
