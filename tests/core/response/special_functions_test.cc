#include "heminode/response/special_functions.h"

#include <cmath>
#include <numbers>

#include "gtest/gtest.h"
#include "heminode/numerics/random.h"
#include "heminode/response/measure.h"

namespace heminode::internal {
namespace {

TEST(SpecialFunctions, AgreeWithTheCLibrary) {
  Random random(1);
  for (int i = 0; i < 10'000; ++i) {
    const double x = 4 * random.Gaussian();
    EXPECT_NEAR(AngleDegrees(3.0 * UnitPhasor(x)), 360 * std::remainder(x, 1), 1e-12);
    EXPECT_NEAR(GaussianTail(x) / (std::erfc(x / std::numbers::sqrt2) / 2), 1, 1e-10);
  }
  EXPECT_EQ(AngleDegrees({-1, -0.0}), 180);
}

TEST(SpecialFunctions, DigammaAndTrigammaHaveTheirKnownValues) {
  double digamma = -std::numbers::egamma - 2 * std::numbers::ln2;
  double trigamma = Square(std::numbers::pi) / 2;
  for (int i = 0; i < 100; ++i) {
    const double x = i + 0.5;
    EXPECT_NEAR(Digamma(x), digamma, 1e-10);
    EXPECT_NEAR(Trigamma(x), trigamma, 1e-10);
    digamma += 1 / x;
    trigamma -= 1 / (x * x);
  }
}

TEST(SpecialFunctions, StudentsFactorGivesTheCoverageOfTwoGaussianErrors) {
  const double coverage = std::erf(std::numbers::sqrt2);
  EXPECT_NEAR(std::atan(2 * StudentFactor(1)) * 2 / std::numbers::pi, coverage, 1e-3);
  const double t = 2 * StudentFactor(2);
  EXPECT_NEAR(t / std::sqrt(2 + t * t), coverage, 1e-3);
}

}  // namespace
}  // namespace heminode::internal
