#include <algorithm>
#include <cmath>
#include <numbers>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "heminode/kernel/lanes.h"
#include "heminode/numerics/bytes.h"
#include "heminode/numerics/random.h"
#include "tests/core/kernel/targets.h"

namespace heminode::internal {
namespace {

constexpr int32_t kGroupWidth = 16;
constexpr size_t kInOneFill = size_t{kGroupWidth} * kGaussiansAhead;

LaneGroup SeededGroup() {
  LaneGroup group = {.width = kGroupWidth,
                     .random = hwy::AllocateAligned<uint32_t>(size_t{kGroupWidth} * kRandomWords),
                     .gaussians = hwy::AllocateAligned<float>(kInOneFill)};
  Random seeds(1);
  std::generate_n(group.random.get(), kGroupWidth * kRandomWords, [&] { return seeds.Bits(); });
  return group;
}

TEST(Gaussians, AreNormalAndUncorrelatedOnEachTarget) {
  OnEachTarget([] {
    LaneGroup group = SeededGroup();
    constexpr int kFills = 2000;
    constexpr double kDraws = double{kFills} * kInOneFill;
    constexpr double kLevels[] = {-3.5, -2, -1, -0.01, 0, 0.5, 1.5, 3};
    double below[std::size(kLevels)] = {};
    double squares = 0;
    double products[4] = {};
    double products_of_squares[4] = {};
    for (int fill = 0; fill < kFills; ++fill) {
      DrawGaussians(group);
      const float* x = group.gaussians.get();
      for (size_t i = 0; i < kInOneFill; ++i) {
        squares += x[i] * x[i];
        for (size_t k = 0; k < std::size(kLevels); ++k) below[k] += x[i] < kLevels[k];
        for (size_t lag = 1; lag < 4; ++lag) {
          const double next = x[(i + lag * kGroupWidth) % kInOneFill];
          products[lag] += x[i] * next;
          products_of_squares[lag] += (x[i] * x[i] - 1) * (next * next - 1);
        }
      }
    }
    EXPECT_NEAR(squares / kDraws, 1, 5 * std::sqrt(2 / kDraws));
    for (size_t k = 0; k < std::size(kLevels); ++k) {
      const double p = std::erfc(-kLevels[k] / std::numbers::sqrt2) / 2;
      EXPECT_NEAR(below[k] / kDraws, p, 5 * std::sqrt(p * (1 - p) / kDraws)) << kLevels[k];
    }
    for (size_t lag = 1; lag < 4; ++lag) {
      EXPECT_NEAR(products[lag] / kDraws, 0, 5 / std::sqrt(kDraws));
      EXPECT_NEAR(products_of_squares[lag] / kDraws, 0, 5 * 2 / std::sqrt(kDraws));
    }
  });
}

// Stored jobs compute their noise stimulus again, under any later engine version.
TEST(Gaussians, OfAStimulusKeepTheirBits) {
  if (LaneTarget() != "AVX2" && LaneTarget() != "AVX-512" && LaneTarget() != "NEON") {
    GTEST_SKIP() << "without FMA, rounding differs";
  }
  std::vector<float> numbers(1000);
  DrawGaussians(1, numbers);
  std::string bytes;
  AppendAllBytes(bytes, numbers);
  EXPECT_EQ(SeedFrom(bytes), 2006825544363909554U);
}

// Makes `word` the next that a lane's generator returns.
void SetNextWord(LaneGroup& group, int32_t lane, uint32_t word) {
  group.random[lane] = word - group.random[3 * kGroupWidth + lane];
}

// The words that give the smallest and the largest radii, where rounding could do harm.
TEST(Gaussians, FollowTheExactTransformAtBothEnds) {
  OnEachTarget([] {
    LaneGroup group = SeededGroup();
    for (uint32_t distance = 0; distance < 1U << 30; distance += 1 + distance / 64) {
      const uint32_t words[] = {distance, ~distance, (1U << 31) + distance,
                                (1U << 31) - 1 - distance};
      for (int32_t lane = 0; lane < 4; ++lane) SetNextWord(group, lane, words[lane]);
      DrawGaussians(group);
      for (int32_t lane = 0; lane < 4; ++lane) {
        const double uniform = 1 - ((words[lane] & 0x7fffffff) | 1) * 0x1p-31;
        const double radius =
            std::hypot(group.gaussians[lane], group.gaussians[kGroupWidth + lane]);
        ASSERT_NEAR(radius, std::sqrt(-2 * std::log(uniform)), radius < 0.5 ? 0.02 : 0.005)
            << words[lane];
      }
    }
  });
}

// A rare spike is caused by a few large numbers in a row, of which some come from the same word.
TEST(Gaussians, SumsOfNeighboursHaveNormalTails) {
  constexpr int kFills = 20'000;
  constexpr double kLevel = 3.5;
  LaneGroup group = SeededGroup();
  for (const size_t terms : {1, 2, 4}) {
    const auto limit = static_cast<float>(kLevel * std::sqrt(terms));
    double beyond = 0;
    for (int fill = 0; fill < kFills; ++fill) {
      DrawGaussians(group);
      const float* x = group.gaussians.get();
      for (size_t first = 0; first < kInOneFill; first += terms * kGroupWidth) {
        for (size_t lane = 0; lane < kGroupWidth; ++lane) {
          float sum = 0;
          for (size_t term = 0; term < terms; ++term) sum += x[first + term * kGroupWidth + lane];
          beyond += sum > limit || sum < -limit;
        }
      }
    }
    const double expected =
        double{kFills} * kInOneFill / terms * std::erfc(kLevel / std::numbers::sqrt2);
    EXPECT_NEAR(beyond, expected, 5 * std::sqrt(expected)) << terms;
  }
}

}  // namespace
}  // namespace heminode::internal
