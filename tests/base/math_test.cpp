#include "base/math.h"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

namespace diorama {
namespace {

constexpr double kRadian = std::numbers::pi / 180;

TEST(Math, AgreesWithTheStandardLibrary) {
  for (int step = -400; step <= 400; ++step) {
    const double angle = step * 1.837;
    const double positive = std::exp(step / 20.0);
    EXPECT_NEAR(math::sin_degrees(angle), std::sin(angle * kRadian), 1e-13);
    EXPECT_NEAR(math::cos_degrees(angle), std::cos(angle * kRadian), 1e-13);
    EXPECT_NEAR(math::log2(positive), std::log2(positive), 1e-13);
    EXPECT_NEAR(math::exp2(angle / 20) / std::exp2(angle / 20), 1, 1e-13);
  }
  EXPECT_EQ(math::cos_degrees(270), 0);
  EXPECT_EQ(math::sin_degrees(-450), -1);
}

}  // namespace
}  // namespace diorama
