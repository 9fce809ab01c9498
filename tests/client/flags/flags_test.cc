#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/flags/grid.h"
#include "client/flags/numbers.h"
#include "client/flags/spelling.h"

namespace heminode::client {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

template <typename T>
std::string Refusal(const absl::StatusOr<T>& result) {
  EXPECT_EQ(result.status().code(), absl::StatusCode::kInvalidArgument);
  return std::string(result.status().message());
}

TEST(Grid, ReadsListsRangesAndBoth) {
  EXPECT_THAT(ParseGrid("1, 10,1e2").value(), ElementsAre(1, 10, 100));
  EXPECT_THAT(ParseGrid("30:45:5").value(), ElementsAre(30, 35, 40, 45));
  EXPECT_THAT(ParseGrid("0:1:0.3").value(), ElementsAre(0, 0.3, 0.6, 0.9));
  EXPECT_THAT(ParseGrid("-70:-80:-5").value(), ElementsAre(-70, -75, -80));
  EXPECT_THAT(ParseGrid("0,log:1:100:3,7:7:1").value(), ElementsAre(0, 1, 10, 100, 7));
  EXPECT_THAT(ParseGrid("log:20:0.2:3").value(), ElementsAre(20, 2, 0.2));
}

TEST(Grid, LogRangeHitsEveryDecade) {
  const std::vector<double> values = ParseGrid("log:1:1000:13").value();
  ASSERT_EQ(values.size(), 13);
  EXPECT_THAT((std::vector{values[0], values[4], values[8], values[12]}),
              ElementsAre(1, 10, 100, 1000));
  EXPECT_EQ(values[2], 3.16227766017);
}

TEST(Grid, DecimalRangeHoldsJustWhatWouldBeTyped) {
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
  for (int trial = 0; trial < 500; ++trial) {
    const int step = 1 + random() % 999;
    const int steps = random() % 60;
    const int start = -step * static_cast<int>(random() % 60) + static_cast<int>(random() % 3);
    const int exponent = static_cast<int>(random() % 9) - 6;
    const std::string text = absl::StrFormat("%de%d:%de%d:%de%d", start, exponent,
                                             start + steps * step, exponent, step, exponent);
    const std::vector<double> values = ParseGrid(text).value();
    ASSERT_EQ(values.size(), steps + 1) << text;
    for (int i = 0; i <= steps; ++i) {
      ASSERT_EQ(values[i], std::stod(absl::StrFormat("%de%d", start + i * step, exponent))) << text;
    }
  }
}

TEST(Grid, NamesWhatIsWrong) {
  for (const auto& [text, cause] :
       std::vector<std::pair<std::string, std::string>>{{"", "missing"},
                                                        {"1,,2", "missing"},
                                                        {"ten", "'ten' is not a number"},
                                                        {"1%", "not a number"},
                                                        {"nan", "not a finite"},
                                                        {"1e999", "not a finite"},
                                                        {"1:5", "START:STOP:STEP"},
                                                        {"1:2:3:4", "START:STOP:STEP"},
                                                        {"1:5:0", "step of zero"},
                                                        {"5:1:1", "away from its end"},
                                                        {"log:1:10", "log:START:STOP:POINTS"},
                                                        {"log:0:10:5", "above zero"},
                                                        {"log:1:10:2.5", "whole number of points"},
                                                        {"log:1:10:1", "at least 2"},
                                                        {"0:1e18:1", "limit"},
                                                        {"-1e308:1e308:1", "limit"},
                                                        {"log:1:2:1e300", "limit"}}) {
    EXPECT_THAT(Refusal(ParseGrid(text)), HasSubstr(cause)) << text;
  }
}

TEST(Grid, ReadsPercentages) {
  EXPECT_THAT(ParseFractionGrid("1%,0.7%,0.02").value(), ElementsAre(0.01, 0.007, 0.02));
  EXPECT_THAT(ParseFractionGrid("1%:3%:1%").value(), ElementsAre(0.01, 0.02, 0.03));
}

TEST(Grid, KeepsAll64BitsOfIntegers) {
  EXPECT_THAT(ParseIntegerGrid("18446744073709551613:18446744073709551615:2", UINT64_MAX).value(),
              ElementsAre(UINT64_MAX - 2, UINT64_MAX));
  EXPECT_THAT(ParseIntegerGrid("1e3,3:1:-1,log:1:100:3", 1000).value(),
              ElementsAre(1000, 3, 2, 1, 1, 10, 100));
  for (const char* text : {"-1", "1.5", "1:2:0.5", "18446744073709551616", "9007199254740993.0"}) {
    EXPECT_THAT(Refusal(ParseIntegerGrid(text, UINT64_MAX)), HasSubstr("must be a whole number"))
        << text;
  }
  EXPECT_THAT(Refusal(ParseIntegerGrid("11", 10)), HasSubstr("from 0 to 10"));
  EXPECT_THAT(Refusal(ParseIntegerGrid("0:18446744073709551615:1", UINT64_MAX)),
              HasSubstr("limit"));
}

TEST(Parents, AreReadAsPeoplePasteThem) {
  for (const char* text : {"-1,0,0", "[-1, 0, 0]", "[-1  0  0]", "-1\n0\n0\n"}) {
    EXPECT_THAT(ParseParents(text).value(), ElementsAre(-1, 0, 0)) << text;
  }
  EXPECT_THAT(Refusal(ParseParents("-1,,0")), HasSubstr("node 1 is missing"));
  EXPECT_THAT(Refusal(ParseParents("-1,0,0.5")), HasSubstr("node 2 is '0.5'"));
  EXPECT_THAT(Refusal(ParseParents("-1,4294967296")), HasSubstr("node 1"));
}

TEST(Branching, HasAPmfForEachGeneration) {
  EXPECT_THAT(ParseBranching("0,0,1;1/4,0,0.75").value(),
              ElementsAre(ElementsAre(0, 0, 1), ElementsAre(0.25, 0, 0.75)));
  EXPECT_THAT(Refusal(ParseBranching("0,1;1/0")), HasSubstr("generation 1"));
  EXPECT_THAT(Refusal(ParseBranching("0,1;")), HasSubstr("missing"));
}

TEST(Spelling, SuggestsOnlyWhatIsNear) {
  const std::vector<std::string> known = {"run", "results", "kappa", "threshold"};
  EXPECT_EQ(LikelyWord("rnu", known), "run");
  EXPECT_EQ(LikelyWord("KAPA", known), "kappa");
  EXPECT_EQ(LikelyWord("thr", known), "threshold");
  EXPECT_EQ(LikelyWord("banana", known), std::nullopt);
}

}  // namespace
}  // namespace heminode::client
