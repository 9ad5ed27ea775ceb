#include "base/math.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace diorama::math {
namespace {

constexpr double kLn2 = 0.69314718055994530942;

// 1 - x^2 / (n (n + 1)) (1 - ...), the Taylor series of cos x (n = 1) and of sin x / x (n = 2).
double alternating_series(double x, int first) {
  double sum = 1;
  for (int n = first + 14; n >= first; n -= 2) sum = 1 - sum * (x * x / (n * (n + 1)));
  return sum;
}

double sin_after_quarter_turns(double angle, int extra_quarters) {
  if (!std::isfinite(angle)) return std::numeric_limits<double>::quiet_NaN();
  const double reduced = std::fmod(angle, 360.0);
  const double quarters = std::floor(reduced / 90 + 0.5);
  const double x = (reduced - quarters * 90) * (kPi / 180);
  const int quadrant = (static_cast<int>(quarters) + extra_quarters) & 3;
  const double value = quadrant % 2 == 0 ? x * alternating_series(x, 2) : alternating_series(x, 1);
  return quadrant < 2 ? value : 0 - value;
}

// x + x^3 / 3 + x^5 / 5 + ... Needs |x| < 0.2.
double atanh_series(double x) {
  double sum = 0;
  for (int n = 21; n >= 1; n -= 2) sum = 1.0 / n + sum * (x * x);
  return x * sum;
}

}  // namespace

double sin_degrees(double angle) { return sin_after_quarter_turns(angle, 0); }
double cos_degrees(double angle) { return sin_after_quarter_turns(angle, 1); }
double tan_degrees(double angle) { return sin_degrees(angle) / cos_degrees(angle); }

// Three halvings of the angle bring any tangent below 0.2, where x - x^3 / 3 + x^5 / 5 - ... is quick.
double atan_degrees(double x) {
  for (int halving = 0; halving < 3; ++halving) x /= 1 + std::sqrt(1 + x * x);
  double sum = 0;
  for (int n = 23; n >= 1; n -= 2) sum = 1.0 / n - sum * (x * x);
  return x * sum * (8 * 180 / kPi);
}

double exp2(double x) {
  if (std::isnan(x)) return x;
  x = std::clamp(x, -1100.0, 1100.0);
  const double whole = std::floor(x + 0.5);
  const double exponent = (x - whole) * kLn2;
  double sum = 1;
  for (int n = 13; n >= 1; --n) sum = 1 + sum * (exponent / n);
  return std::ldexp(sum, static_cast<int>(whole));
}

double log2(double x) {
  int exponent = 0;
  double mantissa = std::frexp(x, &exponent);
  if (mantissa < 0.7071) {
    mantissa *= 2;
    --exponent;
  }
  return exponent + atanh_series((mantissa - 1) / (mantissa + 1)) * (2 / kLn2);
}

double pow(double x, double y) { return x > 0 ? exp2(y * log2(x)) : 0; }

double srgb_to_linear(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : pow((encoded + 0.055) / 1.055, 2.4);
}

double linear_to_srgb(double linear) {
  return linear <= 0.0031308 ? linear * 12.92 : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}

}  // namespace diorama::math
