#include "model/keyframes.h"

#include <algorithm>
#include <cmath>
#include <glm/gtc/quaternion.hpp>

#include "base/contract.h"
#include "base/math.h"

namespace diorama {
namespace {

enum class KeyPart { in_tangent, value, out_tangent };

std::span<const float> numbers_of(const KeyframeCurve& curve, size_t key, KeyPart part = KeyPart::value) {
  const bool has_tangents = curve.interpolation == Interpolation::cubic_spline;
  const size_t run = has_tangents ? 3 * key + static_cast<size_t>(part) : key;
  return std::span(*curve.values).subspan(run * curve.width, curve.width);
}

glm::dquat rotation_at(const KeyframeCurve& curve, size_t key) {
  const std::span<const float> q = numbers_of(curve, key);
  return glm::normalize(glm::dquat(q[3], q[0], q[1], q[2]));
}

// Spherical linear interpolation, the short way round. GLM's calls libm.
glm::dquat slerp(const glm::dquat& from, glm::dquat to, double t) {
  constexpr double kLeastDegrees = 1e-4;  // below it, the chord is the arc
  if (glm::dot(from, to) < 0) to = -to;
  const double angle = 2 * math::atan_degrees(glm::length(to - from) / glm::length(to + from));
  if (angle < kLeastDegrees) return from * (1 - t) + to * t;
  return (from * math::sin_degrees(angle * (1 - t)) + to * math::sin_degrees(angle * t)) /
         math::sin_degrees(angle);
}

// A cubic Hermite spline. Its tangents are per second, so the time between the keys scales them.
void hermite(const KeyframeCurve& curve, size_t key, double t, double seconds, std::span<double> value) {
  const std::span<const float> from = numbers_of(curve, key);
  const std::span<const float> leaving = numbers_of(curve, key, KeyPart::out_tangent);
  const std::span<const float> arriving = numbers_of(curve, key + 1, KeyPart::in_tangent);
  const std::span<const float> to = numbers_of(curve, key + 1);
  const double blend = t * t * (3 - 2 * t);
  for (size_t i = 0; i < value.size(); ++i) {
    value[i] = from[i] + blend * (double{to[i]} - from[i]) +
               seconds * t * (1 - t) * ((1 - t) * leaving[i] - t * arriving[i]);
  }
}

}  // namespace

void sample(const KeyframeCurve& curve, double time, std::span<double> value) {
  DIORAMA_ASSERT(value.size() == curve.width && !curve.times->empty());
  const std::vector<float>& times = *curve.times;
  const size_t reached =
      std::ranges::partition_point(times, [&](float key) { return has_reached(time, key); }) - times.begin();
  const size_t key = std::max<size_t>(reached, 1) - 1;
  if (reached == 0 || reached == times.size() || curve.interpolation == Interpolation::step) {
    std::ranges::copy(numbers_of(curve, key), value.begin());
    return;
  }
  const double seconds = double{times[key + 1]} - times[key];
  const double t = std::max((time - times[key]) / seconds, 0.0);
  if (curve.interpolation == Interpolation::cubic_spline) {
    hermite(curve, key, t, seconds, value);
  } else if (curve.is_rotation) {
    const glm::dquat q = slerp(rotation_at(curve, key), rotation_at(curve, key + 1), t);
    std::ranges::copy(std::initializer_list<double>{q.x, q.y, q.z, q.w}, value.begin());
  } else {
    const std::span<const float> from = numbers_of(curve, key);
    const std::span<const float> to = numbers_of(curve, key + 1);
    for (size_t i = 0; i < value.size(); ++i) value[i] = from[i] + t * (double{to[i]} - from[i]);
  }
}

double looped(double time, double duration) {
  if (duration <= 0) return 0;
  double phase = std::fmod(time, duration);
  if (phase < 0) phase += duration;
  return has_reached(phase, duration) ? 0 : phase;
}

}  // namespace diorama
