// Values that change from key to key, interpolated as in Appendix C of the glTF 2.0 specification.
#pragma once

#include <memory>
#include <span>
#include <vector>

namespace diorama {

enum class Interpolation { step, linear, cubic_spline };

// Curves share their lists, whose numbers are finite.
struct KeyframeCurve {
  std::shared_ptr<const std::vector<float>> times{};  // in seconds: at least one, and never falling
  // `width` numbers a key. A cubic spline has three such runs a key: in-tangent, value and out-tangent.
  std::shared_ptr<const std::vector<float>> values{};
  size_t width = 1;
  Interpolation interpolation = Interpolation::linear;
  bool is_rotation = false;  // the values are quaternions, x y z w
};

// Fills `value`, of the curve's width. The first and last keys hold. A rotation still needs normalising.
void sample(const KeyframeCurve& curve, double time, std::span<double> value);

// Files keep times as floats, so a frame at 3 / 30 s must count as having reached a key at 0.1f.
inline bool has_reached(double time, double key) { return key <= time + 1e-6 * (time > 1 ? time : 1); }

// Where `time`, which may be negative, falls in a loop of `duration`: from 0 up to but not at its end.
double looped(double time, double duration);

}  // namespace diorama
