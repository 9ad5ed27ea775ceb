// The denoiser: an edge-avoiding a-trous wavelet filter (Dammertz et al. 2010) of the light alone. A
// neighbour counts as far as it lies on the same surface, and its light differs by no more than the noise
// explains (Schied et al. 2017). Where there is no noise, nothing is blurred.

#include "backends/simd/glsl.h"
#include "backends/trace/kernels/stages.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

static_assert(kLanes <= Planes::kMargin);

// A neighbour's weight halves with each of these.
constexpr float kNormalTolerance = 0.02f;  // squared distance between the normals
constexpr float kNoiseTolerance = 3;       // squared distance between the lights, in variances
constexpr float kDepthTolerance = 0.002f;  // share of the depth, beyond what the slope explains
// A neighbour's noise excuses only so much more than the centre's, or each glint would spread into a glow.
constexpr float kNoisiestNeighbour = 2;

class ChannelFilter {
 public:
  ChannelFilter(Film& film, Channel channel, int step, int row)
      : film_(film), guides_(Film::plane_of(channel)), y_(row - film.first_row), stride_(film.raw.stride()) {
    // Steps take turns between the channel's planes and the spare ones, and the last ends in the channel's.
    const std::array<int, 2> planes{kLightPlanes * static_cast<int>(channel), kLightPlanes * film.channels};
    source_ = planes[(film.filter_passes - step + 1) % 2];
    target_ = film.denoised.row(y_, planes[(film.filter_passes - step) % 2]);
  }

  // A variance from four runs is itself noisy, so it is smoothed. A firefly keeps its own, and so gives way
  // to its neighbours.
  void smooth_variance() const {
    for (int x = 0; x < film_.width; x += kLanes) {
      Real sum = 0.0f, total = 0.0f;
      for_each_tap(1, [&](int dx, int dy, float kernel) HWY_ATTR {
        const float* tap = film_.raw.row(y_ + dy, guides_) + x + dx;
        const Real weight = load(tap + kBrightnessPlane * stride_) * kernel;
        sum = sum + load(tap + kVariancePlane * stride_) * weight;
        total = total + weight;
      });
      const float* own = film_.raw.row(y_, guides_) + x;
      put(x, read(own), max(load(own + kVariancePlane * stride_), sum / max(total, 1e-30f)));
    }
  }

  void filter(int spacing) const {
    // After the first pass the taps share their noise. A B-spline then leaves about 3 times the variance that
    // independent ones would.
    const float overlap = spacing > 1 ? 3 : 1;
    for (int x = 0; x < film_.width; x += kLanes) {
      const Pixels centre = pixels_at(x, y_);
      if (!any_lane(centre.variance > 0.0f)) {
        put(x, centre.light, centre.variance);
        continue;
      }
      const Vec2 slope = depth_slope(x, centre.depth);
      const Real darkness = 1.0f / max(centre.brightness, 1e-20f);
      Vec3 sum(0.0f), total(0.0f);
      Real variance = 0.0f, weights = 0.0f;
      for_each_tap(spacing, [&](int dx, int dy, float kernel) HWY_ATTR {
        const Pixels tap = pixels_at(x + dx, y_ + dy);
        const Vec3 turn = tap.normal - centre.normal;
        const Vec3 change = (tap.light - centre.light) * tap.hue * centre.hue;
        const Real rise =
            slope.x * static_cast<float>(std::abs(dx)) + slope.y * static_cast<float>(std::abs(dy));
        const Real noise = centre.variance + min(tap.variance, centre.variance * kNoisiestNeighbour);
        const Real halvings = dot(turn, turn) * (1 / kNormalTolerance) +
                              dot(change, change) / (noise * kNoiseTolerance + 1e-20f) +
                              max(abs(tap.depth - centre.depth) - rise, 0.0f) /
                                  (rise + centre.depth * kDepthTolerance + 1e-20f);
        // Light that was divided by a fainter albedo is less certain.
        const Real trust = min(tap.brightness * darkness, 1.0f);
        const Real weight = select(halvings < 20.0f, exp2(-halvings) * kernel * trust, 0.0f);
        sum = sum + tap.light * tap.hue * weight;
        total = total + tap.hue * weight;
        variance = variance + tap.variance * weight * weight;
        weights = weights + weight;
      });
      const Mask is_noisy = centre.variance > 0.0f && weights > 0.0f;
      put(x, select(is_noisy, Vec3(sum.x / total.x, sum.y / total.y, sum.z / total.z), centre.light),
          select(is_noisy, min(variance * overlap / (weights * weights), centre.variance), centre.variance));
    }
  }

 private:
  struct Pixels {
    Vec3 light;
    Real variance;
    Vec3 hue, normal;
    Real brightness, depth;
  };

  HWY_INLINE Vec3 read(const float* first) const {
    return {load(first), load(first + stride_), load(first + 2 * stride_)};
  }

  HWY_INLINE Pixels pixels_at(int x, int y) const {
    const float* light = film_.denoised.row(y, source_) + x;
    const float* guides = film_.raw.row(y, guides_) + x;
    return {read(light),
            load(light + kVariancePlane * stride_),
            read(guides + kHuePlane * stride_),
            read(guides + kNormalPlane * stride_),
            load(guides + kBrightnessPlane * stride_),
            load(film_.raw.row(y, kDepthPlane) + x)};
  }

  // The margin stays 0, whatever the width of a vector.
  HWY_INLINE void put(int x, const Vec3& light, Real variance) const {
    const Mask is_inside = first_lanes(film_.width - x);
    float* next = target_ + x;
    for (const Real& value : {light.x, light.y, light.z, variance}) {
      store(select(is_inside, value, 0.0f), next);
      next += stride_;
    }
  }

  // The lesser step to a neighbour, which is the one that crosses no edge.
  HWY_INLINE Vec2 depth_slope(int x, Real depth) const {
    const auto step = [&](int dx, int dy) HWY_ATTR {
      return has_row(y_ + dy) ? abs(load(film_.raw.row(y_ + dy, kDepthPlane) + x + dx) - depth) : depth;
    };
    return {min(step(-1, 0), step(1, 0)), min(step(0, -1), step(0, 1))};
  }

  bool has_row(int y) const { return y >= 0 && y < film_.end_row - film_.first_row; }

  // Five by five, with the weights of a cubic B-spline.
  template <class Visit>
  HWY_INLINE void for_each_tap(int spacing, const Visit& visit) const {
    static constexpr std::array<float, 5> kSpline{1, 4, 6, 4, 1};
    for (int row = -2; row <= 2; ++row) {
      if (!has_row(y_ + row * spacing)) continue;
#pragma GCC unroll 1
      for (int column = -2; column <= 2; ++column)
        visit(column * spacing, row * spacing, kSpline[row + 2] * kSpline[column + 2]);
    }
  }

  const Film& film_;
  const int guides_;
  const int y_;
  const ptrdiff_t stride_;
  int source_;
  float* target_;
};

}  // namespace

void denoise(Film& film, Channel channel, int step, int row) {
  const ChannelFilter filter(film, channel, step, row);
  if (step == 0) return filter.smooth_variance();
  filter.filter(1 << (step - 1));
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
