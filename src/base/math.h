// Transcendental functions that give the same bits on every machine, which libm's do not. They use
// only add, multiply, divide and sqrt, and are good to about 1e-14. Code that feeds pixels calls
// these; floor, sqrt, fmod, ldexp and frexp are exact, so the standard ones are fine.
#pragma once

namespace diorama::math {

constexpr double kPi = 3.14159265358979323846;

// Angles are in degrees, so that multiples of 90 give exactly 0 and 1.
double sin_degrees(double angle);
double cos_degrees(double angle);
double tan_degrees(double angle);
double atan_degrees(double x);  // |x| <= 1e150

double exp2(double x);
double log2(double x);           // x > 0
double pow(double x, double y);  // 0 unless x > 0

// The sRGB transfer function of IEC 61966-2-1, on values in [0, 1].
double srgb_to_linear(double encoded);
double linear_to_srgb(double linear);

}  // namespace diorama::math
