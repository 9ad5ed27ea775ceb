// A ray meets a node's eight boxes, or a leaf's eight triangles, in one vector.
//
// One ray's walk is a chain of cache misses and of branches that cannot be predicted. So a few dozen rays
// walk together, in rounds: all that stand at a node take a step, then all that stand at a leaf. A step has
// no branch, the CPU overlaps neighbouring ones, and what a step prefetches has a whole round to arrive.
//
// Each ray visits the same nodes in the same order on every instruction set.

#include "backends/trace/kernels/stages.h"
#include "base/short_vectors.h"

#include <glm/gtc/type_ptr.hpp>
#include <utility>

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kBvhWidth> kSlots;
constexpr hn::CappedTag<int32_t, kBvhWidth> kSlotInts;
constexpr int kSlotLanes = hn::MaxLanes(kSlots);
using SlotFloats = hn::Vec<decltype(kSlots)>;
using SlotInts = hn::Vec<decltype(kSlotInts)>;

constexpr int kWalkers = 32;
constexpr int32_t kLooseNumbers = 1 << kLooseTriangleBits;
constexpr int32_t kFarRoundings = 4;  // makes the slab test conservative (Ize 2013)
constexpr float kSameDistance = 1 + 0x1p-16f;
constexpr Link kEndOfWalk = Link::to(LinkKind::marker, 0);
constexpr Link kEndOfInstance = Link::to(LinkKind::marker, 1);

using Double4 = double __attribute__((vector_size(32)));

// The first three numbers of a record, and 0.
HWY_INLINE Float4 first_three(const glm::vec3& record) {
  Int4 bits;
  std::memcpy(&bits, &record, sizeof(bits));
  return reinterpret_cast<Float4>(bits & Int4{-1, -1, -1, 0});
}

HWY_INLINE Float4 sizes_of(Float4 v) {
  return reinterpret_cast<Float4>(reinterpret_cast<Int4>(v) & 0x7fffffff);
}

// What follows from the signs of a ray's direction.
struct Octant {
  std::array<uint32_t, 3> near_planes;  // bytes into a node
  int32_t order_shift;
};

constexpr auto kOctants = [] {
  std::array<Octant, 8> octants{};
  for (uint32_t signs = 0; signs < 8; ++signs) {
    for (uint32_t axis = 0; axis < 3; ++axis)
      octants[signs].near_planes[axis] = (2 * axis + (signs >> axis & 1)) * sizeof(BvhNode::planes[0]);
    octants[signs].order_shift = static_cast<int32_t>(3 * signs);
  }
  return octants;
}();

// A ray in render space, or in that of an instance.
struct alignas(64) Space {
  Float4 origin, inverse;
  Octant octant;
  // The triangle test turns the axes, so that the last is the ray's longest.
  std::array<uint32_t, 4> axes;
  Float4 shear;  // by the axis, as it was before that
  int32_t skipped_number;
  int32_t instance;                  // kMissed in render space
  std::array<const char*, 4> bases;  // by the kind of link
  std::array<double, 4> exact_origin, exact_direction;

  // False for a ray that is too far out for floats, or not a number.
  HWY_INLINE bool aim(Float4 from, Float4 direction) {
    static constexpr std::array<std::array<uint32_t, 4>, 4> kTurns{
        {{1, 2, 0}, {2, 0, 1}, {0, 1, 2}, {0, 1, 2}}};
    constexpr Float4 kLeast{1e-25f, 1e-25f, 1e-25f, 1};
    const Float4 size = sizes_of(direction);
    const Float4 both = size + sizes_of(from);
    if (!(both[0] + both[1] + both[2] < 1e18f)) return false;
    const Int4 bits = reinterpret_cast<Int4>(direction);
    origin = from;
    inverse = 1 / reinterpret_cast<Float4>(reinterpret_cast<Int4>(size > kLeast ? size : kLeast) |
                                           (bits & INT32_MIN));
    const Int4 signs = bits >> 31 & Int4{1, 2, 4, 0};
    octant = kOctants[signs[0] | signs[1] | signs[2]];
    const int turn = (size[1] > size[0] ? 1 : 0) + (size[2] > std::max(size[0], size[1]) ? 2 : 0);
    axes = kTurns[turn];
    shear = direction * inverse[kTurns[turn][2]];
    return true;
  }

  HWY_INLINE void keep_exact(const Double4& from, const Double4& direction) {
    std::memcpy(exact_origin.data(), &from, sizeof(from));
    std::memcpy(exact_direction.data(), &direction, sizeof(direction));
  }
};

// One ray under way. Distances that are not negative are compared by their bits, which is quicker.
struct alignas(64) Walker {
  const Space* space;
  const char* address;  // of what `link` stands for
  int32_t* top;         // of its stack, where each link has its box's distance one stride further on
  int32_t* bottom;
  int32_t near_bits, far_bits;
  Link link;
  const Ray* ray;
  Hit* hit;
  Space outer, inner;
};

HWY_INLINE const char* bytes(const void* address) { return static_cast<const char*>(address); }

template <class Tag>
HWY_INLINE uint32_t slot_bits(Tag tag, hn::Mask<Tag> mask) {
  std::array<uint8_t, 8> bytes{};
  hn::StoreMaskBits(tag, mask, bytes.data());
  return bytes[0];
}

class Traversal {
 public:
  Traversal(const TraceScene& scene, std::span<const Ray> rays, Hit* hits, bool shadows)
      : scene_(scene),
        rays_(rays),
        hits_(hits),
        shadows_(shadows),
        stride_(scene.stack_size + 2 * kBvhWidth),
        stacks_(size_t{2} * kWalkers * stride_) {}

  void run() {
    Round rounds[2];
    uint32_t counts = 0;
    for (int index = 0; index < kWalkers; ++index) {
      walkers_[index].bottom = &stacks_[2 * index * stride_];
      walkers_[index].inner.bases =
          walkers_[index].outer.bases = {bytes(scene_.top.nodes.data()), bytes(scene_.top.triangles.data()),
                                         bytes(scene_.instances.data()), bytes(this)};
      walkers_[index].outer.instance = kMissed;
      if (start(walkers_[index])) enlist(walkers_[index], rounds[0], counts);
    }
    for (int turn = 0; counts != 0; turn ^= 1) {
      const Round& now = rounds[turn];
      Round& next = rounds[turn ^ 1];
      const uint32_t waiting = std::exchange(counts, 0);
      const auto at = [&](LinkKind kind) {
        const auto list = static_cast<uint32_t>(kind);
        return std::span(now[list].data(), waiting >> 8 * list & 255);
      };
      for (Walker* walker : at(LinkKind::node)) {
        visit_node(*walker);
        enlist(*walker, next, counts);
      }
      for (Walker* walker : at(LinkKind::triangles)) {
        visit_triangles(*walker);
        enlist(*walker, next, counts);
      }
      for (Walker* walker : at(LinkKind::instance)) {
        enter_instance(*walker);
        enlist(*walker, next, counts);
      }
      for (Walker* walker : at(LinkKind::marker)) {
        if (walker->link.bits == kEndOfInstance.bits) {
          walker->space = &walker->outer;
        } else if (!start(*walker)) {
          continue;
        }
        enlist(*walker, next, counts);
      }
    }
  }

 private:
  // The walkers that stand at each kind of link. Their four counts are the bytes of one word.
  using Round = std::array<std::array<Walker*, kWalkers>, 4>;

  // Takes the walker's next link from its stack.
  HWY_INLINE static void enlist(Walker& walker, Round& round, uint32_t& counts) {
    static constexpr std::array<size_t, 4> kSizes{sizeof(BvhNode), kWordsPerTriangle * sizeof(float),
                                                  sizeof(Instance), 0};
    const Link link{static_cast<uint32_t>(*--walker.top)};
    const uint32_t kind = link.kind();
    const char* address = walker.space->bases[kind] + link.index() * kSizes[kind];
    walker.link = link;
    walker.address = address;
    for (int line = 0; line < 4; ++line) __builtin_prefetch(address + 64 * line);
    round[kind][counts >> 8 * kind & 255] = &walker;
    counts += 1U << 8 * kind;
  }

  HWY_INLINE void push(Walker& walker, Link link) const {
    walker.top[stride_] = 0;
    *walker.top++ = static_cast<int32_t>(link.bits);
  }

  // Gives the walker the next ray, if there is one.
  HWY_INLINE bool start(Walker& walker) {
    constexpr float kBeforeLastHit = 0.99f;
    if (started_ == rays_.size()) return false;
    const size_t index = started_++;
    const Ray& ray = rays_[index];
    walker.ray = &ray;
    walker.hit = &hits_[index];
    *walker.hit = {ray.limit, {0, 0}, 0, kMissed, 0, {0, 0}};
    walker.top = walker.bottom;
    walker.space = &walker.outer;
    push(walker, kEndOfWalk);
    Space& space = walker.outer;
    const Float4 origin = first_three(ray.origin), direction = first_three(ray.direction);
    if (!(ray.limit > 0) || !space.aim(origin, direction)) return true;
    space.keep_exact(__builtin_convertvector(origin, Double4), __builtin_convertvector(direction, Double4));
    space.skipped_number =
        ray.after_instance * kLooseNumbers | (ray.after_triangle < kLooseNumbers ? ray.after_triangle : -1);
    walker.near_bits = std::bit_cast<int32_t>(ray.after_distance * kBeforeLastHit);
    walker.far_bits = std::bit_cast<int32_t>(ray.limit * scene_.slack);
    push(walker, Link::to(LinkKind::node, 0));
    return true;
  }

  // Pushes the children that the ray meets, the nearest last.
  HWY_INLINE void visit_node(Walker& walker) const {
    const Space& space = *walker.space;
    const auto& node = *reinterpret_cast<const BvhNode*>(walker.address);
    const auto* children = reinterpret_cast<const int32_t*>(node.children.data());
    const auto span_of = [&](int first, SlotInts& near, SlotInts& far) HWY_ATTR {
      const auto crossing = [&](int axis, uint32_t plane) HWY_ATTR {
        const SlotFloats at =
            hn::Load(kSlots, reinterpret_cast<const float*>(walker.address + plane) + first);
        return hn::BitCast(kSlotInts,
                           (at - hn::Set(kSlots, space.origin[axis])) * hn::Set(kSlots, space.inverse[axis]));
      };
      const auto entry = [&](int axis) HWY_ATTR { return crossing(axis, space.octant.near_planes[axis]); };
      const auto exit = [&](int axis) HWY_ATTR {
        return crossing(axis, space.octant.near_planes[axis] ^ sizeof(node.planes[0]));
      };
      near = hn::Max(hn::Max(entry(0), entry(1)), hn::Max(entry(2), hn::Set(kSlotInts, walker.near_bits)));
      far = hn::Min(hn::Min(exit(0), exit(1)), hn::Min(exit(2), hn::Set(kSlotInts, walker.far_bits))) +
            hn::Set(kSlotInts, kFarRoundings);
    };
    SlotInts near, far;
    int32_t* top = walker.top;
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    span_of(0, near, far);
    const auto order = hn::IndicesFromVec(
        kSlotInts, hn::ShiftRightSame(hn::Load(kSlotInts, node.orders.data()), space.octant.order_shift) &
                       hn::Set(kSlotInts, 7));
    near = hn::TableLookupLanes(near, order);
    const auto is_met = hn::Lt(near, hn::TableLookupLanes(far, order));
    hn::StoreU(compressed(hn::TableLookupLanes(hn::Load(kSlotInts, children), order), is_met), kSlotInts,
               top);
    hn::StoreU(compressed(near, is_met), kSlotInts, top + stride_);
    top += hn::CountTrue(kSlotInts, is_met);
#else
    Aligned<int32_t, kBvhWidth> distances;
    uint32_t met = 0;
    for (int first = 0; first < kBvhWidth; first += kSlotLanes) {
      span_of(first, near, far);
      hn::Store(near, kSlotInts, &distances[first]);
      met |= slot_bits(kSlotInts, hn::Lt(near, far)) << first;
    }
    for (const int32_t digits : node.orders) {
      const int slot = digits >> space.octant.order_shift & 7;
      top[0] = children[slot];
      top[stride_] = distances[slot];
      top += met >> slot & 1;
    }
#endif
    walker.top = top;
  }

#if HWY_TARGET == HWY_AVX3
  HWY_INLINE static SlotInts compressed(SlotInts a, hn::Mask<decltype(kSlotInts)> chosen) {
    return hn::Compress(a, chosen);
  }
#elif HWY_TARGET == HWY_AVX2
  HWY_INLINE static SlotInts compressed(SlotInts a, hn::Mask<decltype(kSlotInts)> chosen) {
    return packed(a, hn::RebindMask(kFloats, chosen));
  }
#endif

  // The watertight test of Woop, Benthin and Wald (2013). The triangle is sheared so that the ray runs along
  // an axis. Two neighbours then work out the same products for their shared edge, and one accepts the ray.
  HWY_INLINE void visit_triangles(Walker& walker) const {
    const auto* words = reinterpret_cast<const float*>(walker.address);
    const size_t count = walker.link.count();
    const Space& space = *walker.space;
    std::array<Aligned<float, kBvhWidth>, 3> areas;
    uint32_t inside = 0;
    for (int first = 0; first < kBvhWidth; first += kSlotLanes) {
      const auto offset = [&](int turned, int corner) HWY_ATTR {
        const size_t axis = space.axes[turned];
        return hn::LoadU(kSlots, words + (3 * axis + corner) * count + first) -
               hn::Set(kSlots, space.origin[axis]);
      };
      std::array<SlotFloats, 3> x, y, edges;
      for (int corner = 0; corner < 3; ++corner) {
        const SlotFloats along = offset(2, corner);
        x[corner] = offset(0, corner) - along * hn::Set(kSlots, space.shear[space.axes[0]]);
        y[corner] = offset(1, corner) - along * hn::Set(kSlots, space.shear[space.axes[1]]);
      }
      for (int corner = 0; corner < 3; ++corner) {
        const int from = (corner + 1) % 3, to = (corner + 2) % 3;
        edges[corner] = x[from] * y[to] - y[from] * x[to];
        hn::Store(edges[corner], kSlots, &areas[corner][first]);
      }
      const SlotFloats least = hn::Min(edges[0], hn::Min(edges[1], edges[2]));
      const SlotFloats most = hn::Max(edges[0], hn::Max(edges[1], edges[2]));
      const auto is_inside = hn::Xor(hn::Ge(least, hn::Zero(kSlots)), hn::Le(most, hn::Zero(kSlots)));
      const auto is_skipped = hn::Eq(hn::BitCast(kSlotInts, hn::LoadU(kSlots, words + 9 * count + first)),
                                     hn::Set(kSlotInts, space.skipped_number));
      inside |= slot_bits(kSlots, hn::AndNot(hn::RebindMask(kSlots, is_skipped), is_inside)) << first;
      if (kSlotLanes < kBvhWidth && first + kSlotLanes >= static_cast<int>(count)) break;
    }
    for (inside &= (1U << count) - 1; inside != 0; inside &= inside - 1) {
      const int slot = std::countr_zero(inside);
      consider(walker, words + slot, count, {areas[0][slot], areas[1][slot], areas[2][slot]});
    }
  }

  // The distance to the triangle's plane is worked out in doubles. It is then good to one rounding, however
  // large, thin or far from its mesh's origin the triangle is, and a ray needs next to no offset to leave.
  HWY_INLINE void consider(Walker& walker, const float* words, size_t count, const glm::vec3& areas) const {
    const auto corner = [&](size_t index) {
      return glm::dvec3(words[index * count], words[(3 + index) * count], words[(6 + index) * count]);
    };
    const glm::dvec3 first = corner(0);
    const glm::dvec3 normal = glm::cross(corner(1) - first, corner(2) - first);
    const Space& space = *walker.space;
    const double approach = glm::dot(normal, glm::make_vec3(space.exact_direction.data()));
    const auto number = std::bit_cast<int32_t>(words[9 * count]);
    const std::pair place = space.instance == kMissed
                                ? std::pair(number >> kLooseTriangleBits, number & (kLooseNumbers - 1))
                                : std::pair(space.instance, number);
    const Instance& instance = scene_.instances[place.first];
    const int is_back = (approach > 0) != instance.is_mirrored ? 1 : 0;
    const auto distance =
        static_cast<float>(glm::dot(normal, first - glm::make_vec3(space.exact_origin.data())) / approach) *
        instance.distance_factors[is_back];
    const Ray& ray = *walker.ray;
    Hit& hit = *walker.hit;
    if (!(distance >= ray.after_distance && distance <= hit.distance)) return;
    const int32_t side = kFrontSide << is_back;
    const int32_t skipped = (place.first == ray.skipped_instance ? ray.flags : 0) |
                            ((ray.flags & kCameraRay) != 0 ? instance.culled_side : 0);
    if ((skipped & side) != 0 || (instance.seen_by & ray.flags) == 0) return;
    if (distance == ray.after_distance && place <= std::pair(ray.after_instance, ray.after_triangle)) return;
    // Both triangles of an edge accept a ray that is exactly on it, but it passes their surface only once.
    const bool is_on_edge = areas.x == 0 || areas.y == 0 || areas.z == 0;
    if (is_on_edge && place.first == ray.after_instance && distance <= ray.after_distance * kSameDistance)
      return;
    if (distance == hit.distance && place >= std::pair(hit.instance, hit.triangle)) return;

    if (shadows_ && (instance.stops & ray.flags) != 0) {
      hit.instance = kBlocked;
      hit.distance = -1;
      walker.top = walker.bottom + 1;
      return;
    }
    const float whole = areas.x + areas.y + areas.z;
    hit = {distance, {areas.y / whole, areas.z / whole}, place.second, place.first, side, {0, 0}};
    shorten(walker, distance);
  }

  // Drops the waiting links that lie beyond a hit.
  HWY_INLINE void shorten(Walker& walker, float distance) const {
    const int32_t far = walker.far_bits = std::bit_cast<int32_t>(distance * scene_.slack);
    int32_t* kept = walker.bottom + 1;
    for (const int32_t* entry = kept; entry < walker.top; ++entry) {
      const int32_t near = entry[stride_];
      kept[0] = entry[0];
      kept[stride_] = near;
      kept += near < far + kFarRoundings ? 1 : 0;
    }
    walker.top = kept;
  }

  HWY_INLINE void enter_instance(Walker& walker) const {
    const auto& instance = *reinterpret_cast<const Instance*>(walker.address);
    const Ray& ray = *walker.ray;
    if ((instance.seen_by & ray.flags) == 0) return;
    Double4 origin, direction{};
    std::memcpy(&origin, &instance.local_from_render[3], sizeof(origin));
    for (int axis = 0; axis < 3; ++axis) {
      Double4 column;
      std::memcpy(&column, &instance.local_from_render[axis], sizeof(column));
      origin += column * walker.outer.exact_origin[axis];
      direction += column * walker.outer.exact_direction[axis];
    }
    Space& space = walker.inner;
    if (!space.aim(__builtin_convertvector(origin, Float4), __builtin_convertvector(direction, Float4)))
      return;
    space.keep_exact(origin, direction);
    space.instance = static_cast<int32_t>(walker.link.index());
    space.skipped_number = space.instance == ray.after_instance ? ray.after_triangle : -1;
    space.bases[0] = bytes(instance.nodes);
    space.bases[1] = bytes(instance.triangles);
    walker.space = &space;
    // With nothing else to visit, the ray need not come out again.
    const bool has_more = walker.top > walker.bottom + 1;
    push(walker, kEndOfInstance);
    walker.top -= has_more ? 0 : 1;
    push(walker, Link::to(LinkKind::node, 0));
  }

  const TraceScene& scene_;
  const std::span<const Ray> rays_;
  Hit* const hits_;
  const bool shadows_;
  const ptrdiff_t stride_;
  Buffer<int32_t> stacks_;
  size_t started_ = 0;
  std::array<Walker, kWalkers> walkers_;
};

}  // namespace

void find_hits(const TraceScene& scene, std::span<const Ray> rays, Hit* hits, bool are_shadow_rays) {
  Traversal(scene, rays, hits, are_shadow_rays).run();
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
