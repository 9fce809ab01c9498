#include "server/results/estimate.h"

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/server/planning/specs.h"
#include "tests/server/store/scratch_directory.h"

namespace heminode::server {
namespace {

class EstimateTest : public testing::Test {
 protected:
  Remainder Estimate(const std::string& spec, int64_t max_units = 20'000) {
    return EstimateRemainder(*store_, CreatePlan(Spec(spec)).value(), false, max_units).value();
  }
  Remainder OfDurations(const std::string& durations) {
    return Estimate(
        absl::StrCat("tree { parents: -1 } parameters { duration_s: [", durations, "] }"));
  }

 private:
  ScratchDirectory directory_;
  std::unique_ptr<Store> store_ = Store::Open(directory_.path()).value();
};

TEST_F(EstimateTest, DurationsShareWholeBatchesOnly) {
  const auto cost = [this](const std::string& durations) { return OfDurations(durations).core_s; };
  EXPECT_NEAR(cost("10, 20, 30"), cost("10") + cost("20") + cost("30"), 1e-12);
  EXPECT_NEAR(cost("60, 120, 180"), cost("180"), 1e-12);
  EXPECT_NEAR(cost("70, 130, 130"), cost("120") + 2 * cost("10"), 1e-12);
}

TEST_F(EstimateTest, KnowsTheLongestPieceThatOneCoreMustDo) {
  EXPECT_DOUBLE_EQ(OfDurations("600").longest_batch_s, OfDurations("60").core_s);
}

TEST_F(EstimateTest, ASampleOfUnitsAllowsForKeysThatRecur) {
  // The first has 55 shapes at most, and hardly two trees of the second are alike.
  for (const char* name : {"full-binary", "uniform"}) {
    const std::string spec = absl::StrCat("ensemble { name: '", name, "' samples: 3000 }");
    const Remainder sampled = Estimate(spec, 300);
    ASSERT_TRUE(sampled.sampled);
    EXPECT_NEAR(std::log2(sampled.core_s / Estimate(spec).core_s), 0, 1) << name;
  }
}

}  // namespace
}  // namespace heminode::server
