#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "server/crypto/sha256.h"
#include "server/kinds/firing/firing_work.h"
#include "tests/server/planning/specs.h"

namespace heminode::server {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

Digest KeyOf(const std::string& text) { return PlanOf(text).WorkAt(0).value()->digest(); }

// Each row as "point:tuple:unit".
std::string Layout(const Plan& plan) {
  std::vector<std::string> rows;
  for (int64_t index = 0; index < plan.row_count(); ++index) {
    const Row row = plan.RowAt(index);
    rows.push_back(absl::StrCat(row.point, ":", plan.TreeAt(row).tuple(), ":", row.unit));
  }
  return absl::StrJoin(rows, " ");
}

TEST(Plan, FillsInTheDefaults) {
  const Plan plan = PlanOf("ensemble { name: 'general-binary' }");
  EXPECT_EQ(plan.spec().kind(), v1::JOB_KIND_FIRING);
  EXPECT_EQ(plan.spec().model(), v1::MODEL_NETWORK);
  EXPECT_EQ(plan.spec().method(), v1::METHOD_FAST);
  EXPECT_EQ(plan.spec().ensemble().group_by(), v1::GROUP_BY_TUPLE);
  const v1::Point point = plan.PointAt(0);
  EXPECT_EQ(
      std::tuple(point.kappa_ms_per_cm2(), point.current_ua_per_cm2(), point.noise_ua2_ms_per_cm4(),
                 point.p0(), point.generations(), point.duration_s(), point.seed()),
      std::tuple(1000, 38.5, 500, 0.5, 3, 60, 1U));
  EXPECT_EQ(plan.row_count(), 51);
  EXPECT_EQ(PlanOf("model: MODEL_EFFECTIVE ensemble { name: 'general-binary' }").row_count(), 28);
}

TEST(Plan, NormalSpecsStayAsTheyAreAndGiveTheSameWork) {
  for (const std::string& text : {
           kFork + "parameters { p0: 0.3 current_ua_per_cm2: 0.30000000000000004 }",
           kFork + "kind: JOB_KIND_TRACE method: METHOD_EULER",
           kFork + "kind: JOB_KIND_SPIKES parameters { precision: 0.01 leaf_seed: 4 }",
           kFork + "kind: JOB_KIND_THRESHOLD parameters { noise_ua2_ms_per_cm4: 0 seed: 3 }",
           kFork + "leaf_inputs { current_ua_per_cm2: [30, 40] } "
                   "parameters { noise_sd_ua2_ms_per_cm4: [10, 0] }",
           std::string("kind: JOB_KIND_THRESHOLD ensemble { name: 'uniform' samples: 3 }"),
           std::string("ensemble { branching { probabilities: [0.25, 0, 0.75] } }"),
       }) {
    const Plan first = PlanOf(text);
    for (const Plan& again : {CreatePlan(first.spec()).value(), *RestorePlan(first.spec())}) {
      EXPECT_EQ(again.spec().DebugString(), first.spec().DebugString());
      EXPECT_EQ(Layout(again), Layout(first));
      EXPECT_EQ(again.WorkAt(0).value()->digest(), first.WorkAt(0).value()->digest()) << text;
      EXPECT_THAT(again.Warnings(0, 1), IsEmpty()) << text;
    }
  }
}

RC_GTEST_PROP(Plan, RoundsOnceAndByLittle, (int32_t mantissa, int8_t exponent)) {
  const double value = std::ldexp(mantissa / 3.0, exponent / 8 - 40);
  v1::JobSpec spec = Spec(kFork);
  spec.mutable_parameters()->add_current_ua_per_cm2(value);
  const Plan plan = CreatePlan(spec).value();
  const double rounded = plan.PointAt(0).current_ua_per_cm2();
  RC_ASSERT(std::abs(rounded - value) <= 5.001e-12 * std::abs(value));
  RC_ASSERT(CreatePlan(plan.spec()).value().PointAt(0).current_ua_per_cm2() == rounded);
}

TEST(Plan, ValuesThatPrintAlikeShareAKey) {
  const auto key = [](const std::string& current) {
    return KeyOf(kFork + "parameters { current_ua_per_cm2: " + current + " }");
  };
  EXPECT_EQ(key("0.3"), key("0.30000000000000004"));
  EXPECT_EQ(key("0"), key("-0.0"));
  EXPECT_NE(key("0.3"), key("0.30000000001"));
}

// Results are stored by unit, so a change here would give old jobs' results to the wrong rows.
TEST(Plan, RowsAndUnitsKeepTheirOrderForEver) {
  EXPECT_EQ(Layout(PlanOf("ensemble { name: 'general-binary' } parameters { generations: [1, 2] "
                          "p0: [0.2, 0.4, 1] }")),
            "0:1-1/0-1:0 0:1-2/0-2:1 1:1-1/0-1:2 1:1-1-1/0-0-1:3 1:1-1-2/0-0-2:4 1:1-2/0-2:5 "
            "1:1-2-1/0-1-1:6 1:1-2-2/0-1-2:7 1:1-2-2/0-0-2:8 1:1-2-3/0-0-3:9 1:1-2-4/0-0-4:10 "
            "2:1-1/0-1:0 2:1-2/0-2:1 3:1-1/0-1:2 3:1-1-1/0-0-1:3 3:1-1-2/0-0-2:4 3:1-2/0-2:5 "
            "3:1-2-1/0-1-1:6 3:1-2-2/0-1-2:7 3:1-2-2/0-0-2:8 3:1-2-3/0-0-3:9 3:1-2-4/0-0-4:10 "
            "4:1-1/0-1:11 4:1-2/0-2:12 5:1-1/0-1:13 5:1-2/0-2:14");
  EXPECT_EQ(Layout(PlanOf("model: MODEL_EFFECTIVE ensemble { name: 'full-binary' samples: 2 } "
                          "parameters { kappa_ms_per_cm2: [1, 2] seed: [7, 8] }")),
            "0:1-2-4-4-6/0-0-2-1-6:0 0:1-2-4/0-0-4:1 1:1-2-4-2-4/0-0-3-0-4:2 "
            "1:1-2-4-4-2/0-0-2-3-2:3 2:1-2-4-4-6/0-0-2-1-6:0 2:1-2-4/0-0-4:1 "
            "3:1-2-4-2-4/0-0-3-0-4:2 3:1-2-4-4-2/0-0-2-3-2:3");
  EXPECT_EQ(Layout(PlanOf("ensemble { name: 'general-binary' samples: 6 group_by: GROUP_BY_SIZE } "
                          "parameters { generations: 2 seed: [7, 8] }")),
            "0:1-2-2/0-1-2:0 0:1-1/0-1:1 0:1-2-3/0-0-3:2 0:1-1-2/0-0-2:3 1:1-2/0-2:4 1:1-1/0-1:5 "
            "1:1-2-2/0-1-2:6 1:1-2-3/0-0-3:7 1:1-1-1/0-0-1:8");
  const Plan plan = PlanOf(kFork + "parameters { seed: [5, 4] kappa_ms_per_cm2: [3, 1, 2] }");
  std::vector<std::string> points;
  points.reserve(plan.point_count());
  for (int64_t i = 0; i < plan.point_count(); ++i) {
    points.push_back(absl::StrCat(plan.PointAt(i).kappa_ms_per_cm2(), "/", plan.PointAt(i).seed()));
  }
  EXPECT_THAT(points, ElementsAre("3/5", "3/4", "1/5", "1/4", "2/5", "2/4"));
}

TEST(Plan, ClassesByShapeAndBySizeKeepTheirOrderForEver) {
  const auto fingerprint = [](const std::string& ensemble) {
    const Plan plan = PlanOf("ensemble { " + ensemble + " }");
    std::string trees;
    for (int64_t row = 0; row < plan.row_count(); ++row) {
      absl::StrAppend(&trees, absl::StrJoin(plan.TreeAt(plan.RowAt(row)).parents(), ","), "\n");
    }
    return absl::BytesToHexString(Sha256(trees)).substr(0, 16);
  };
  // Each is the start of the SHA-256 of the column `parents` that version 0.1 gives.
  EXPECT_EQ(fingerprint("name: 'full-binary' group_by: GROUP_BY_SHAPE"), "51ef18571dcfb51f");
  EXPECT_EQ(fingerprint("name: 'general-binary' group_by: GROUP_BY_SHAPE"), "60bcf3b24e34fe76");
  EXPECT_EQ(fingerprint("name: 'full-binary' group_by: GROUP_BY_SIZE"), "83a29eed6d902a23");
  EXPECT_EQ(fingerprint("name: 'general-binary' group_by: GROUP_BY_SIZE"), "ca79db7e052353bc");
  EXPECT_EQ(fingerprint("name: 'uniform' group_by: GROUP_BY_SIZE"), "39eb29d642c185c0");
}

TEST(Plan, EachRowsUnitIsTheOneThatItWouldHaveAlone) {
  for (const std::string trees : {
           "ensemble { name: 'general-binary' }",
           "ensemble { name: 'general-binary' group_by: GROUP_BY_SHAPE }",
           "ensemble { name: 'general-binary' group_by: GROUP_BY_SIZE }",
           "ensemble { name: 'general-binary' samples: 4 }",
           "ensemble { name: 'full-binary' samples: 9 group_by: GROUP_BY_TUPLE sample_seed: 3 }",
           "ensemble { name: 'full-binary' } model: MODEL_EFFECTIVE",
       }) {
    const Plan plan = PlanOf(trees +
                             " parameters { kappa_ms_per_cm2: [5, 9] p0: [0.9, 0, 0.1, 1] "
                             "generations: [3, 2] seed: [1, 2] }");
    for (int64_t point = 0; point < plan.point_count(); ++point) {
      const v1::Point at = plan.PointAt(point);
      const Plan alone = PlanOf(absl::StrCat(
          trees, " parameters { kappa_ms_per_cm2: ", at.kappa_ms_per_cm2(), " p0: ", at.p0(),
          " generations: ", at.generations(), " seed: ", at.seed(), "}"));
      ASSERT_EQ(plan.FirstRow(point + 1) - plan.FirstRow(point), alone.row_count());
      for (int64_t tree = 0; tree < alone.row_count(); ++tree) {
        const Row row = plan.RowAt(plan.FirstRow(point) + tree);
        ASSERT_EQ(plan.WorkAt(row.unit).value()->digest(), alone.WorkAt(tree).value()->digest())
            << trees;
        ASSERT_EQ(row.probability, alone.RowAt(tree).probability);
      }
    }
  }
}

TEST(Plan, P0AndTheEffectiveModelsKappaAddRowsButNoUnits) {
  const Plan plan = PlanOf(
      "model: MODEL_EFFECTIVE ensemble { name: 'full-binary' } "
      "parameters { p0: [0.1, 0.5, 0.9] kappa_ms_per_cm2: [1, 10] }");
  EXPECT_EQ(plan.row_count(), 6 * 13);
  EXPECT_EQ(plan.unit_count(), 13);
}

TEST(Plan, EachDrawIsARowUnlessDrawsAreGrouped) {
  const Plan draws = PlanOf("ensemble { name: 'full-binary' samples: 200 }");
  EXPECT_EQ(draws.row_count(), 200);
  EXPECT_EQ(draws.RowAt(199).probability, 1.0 / 200);
  EXPECT_LE(
      PlanOf("ensemble { name: 'full-binary' samples: 200 group_by: GROUP_BY_SIZE }").row_count(),
      13);
}

TEST(Plan, ATreeKeepsItsNumberingAndSharesItsKey) {
  const std::string backwards = "tree { parents: [2, 2, -1] }";
  const Plan plan = PlanOf(backwards);
  EXPECT_THAT(plan.TreeAt(plan.RowAt(0)).parents(), ElementsAre(2, 2, -1));
  EXPECT_EQ(KeyOf(backwards), KeyOf(kFork));
}

TEST(Plan, TracesNodesByTheUsersNames) {
  const std::string chain =
      "kind: JOB_KIND_TRACE tree { parents: [2, -1, 1] names: ['tip', 'soma', '0'] } ";
  EXPECT_THAT(PlanOf(chain).spec().trace().nodes(), ElementsAre("soma"));
  const Plan plan = PlanOf(chain + "trace { nodes: ['tip', '0', 'soma'] }");
  const Unit unit =
      *Unit::Create(*Tree::FromParents({-1, 0, 1}), {.dt_us = 10, .single_trial = true});
  const WorkPtr expected =
      MakeFiringWork({unit, 0.2, std::nullopt, {.compartments = {2, 1, 0}, .interval_ms = 0.05}});
  EXPECT_EQ(plan.WorkAt(0).value()->digest(), expected->digest());
  EXPECT_EQ(plan.WorkAt(0).value()->extent(), expected->extent());
}

TEST(Plan, ASampleOfUnitsGivesTheCostOfAll) {
  const Plan plan = PlanOf(
      "ensemble { name: 'uniform' samples: 256 } "
      "parameters { kappa_ms_per_cm2: [1, 2, 3, 4] duration_s: [10, 100, 1000, 10000] }");
  double core_s = 0;
  for (int64_t unit = 0; unit < plan.unit_count(); ++unit) {
    core_s += plan.WorkAt(unit).value()->expected_core_s();
  }
  // The 64 sampled units of the longest duration dominate, and sizes vary by about half: 5 SE.
  EXPECT_NEAR(plan.ExpectedCoreSeconds() / core_s, 1, 5 * 0.5 / std::sqrt(64));
  const std::vector<int64_t> all = plan.SampleUnits(plan.unit_count());
  EXPECT_EQ(std::set(all.begin(), all.end()).size(), all.size());
}

TEST(Plan, WarnsOfLongJobsLongStepsAndIgnoredSettings) {
  const Plan uniform = PlanOf("ensemble { name: 'uniform' }");
  EXPECT_EQ(uniform.unit_count(), 893'669);
  EXPECT_THAT(
      uniform.Warnings(uniform.ExpectedCoreSeconds(), 2),
      ElementsAre(AllOf(HasSubstr("hours"), HasSubstr("--samples"), HasSubstr("--group-by size"))));
  EXPECT_THAT(uniform.Warnings(10, 2), IsEmpty());
  EXPECT_THAT(PlanOf(kFork + "parameters { dt_us: [10, 200] }").Warnings(0, 1),
              ElementsAre(HasSubstr("200 us")));
  EXPECT_THAT(
      PlanOf(kFork + "parameters { capacitance_uf_per_cm2: [2, 0.5] dt_us: 50 }").Warnings(0, 1),
      ElementsAre(HasSubstr("at or below 25,")));
  EXPECT_THAT(PlanOf(kFork + "parameters { spike_level_mv: 40 dt_us: 50 }").Warnings(0, 1),
              ElementsAre(HasSubstr("at or below 2,")));
  EXPECT_THAT(PlanOf(kFork + "parameters { p0: 0.2 }").Warnings(0, 1),
              ElementsAre(HasSubstr("p0 was ignored")));
}

TEST(Plan, WarnsOfWhatItsErrorsLeaveOut) {
  const auto warnings = [](const std::string& text) { return PlanOf(text).Warnings(0, 1); };
  const std::string brief = kFork + "parameters { discard_ms: [100, 20] } ";
  EXPECT_THAT(warnings(brief), ElementsAre(HasSubstr("discard_ms under 100")));
  EXPECT_THAT(warnings(brief + "single_trial: true"), IsEmpty());
  EXPECT_THAT(warnings(brief + "kind: JOB_KIND_TRACE"), IsEmpty());
  EXPECT_THAT(warnings(kFork + "kind: JOB_KIND_TRACE parameters { dt_us: 110 }"),
              ElementsAre(HasSubstr("peaks")));

  const std::string ensemble = "ensemble { name: 'full-binary' } ";
  const std::string drawn = "parameters { current_sd_ua_per_cm2: 5 ";
  EXPECT_THAT(warnings(ensemble + drawn + "}"), ElementsAre(HasSubstr("sweep leaf_seed")));
  EXPECT_THAT(warnings(ensemble + drawn + "leaf_seed: [1, 2] }"), IsEmpty());
  EXPECT_THAT(warnings(kFork + drawn + "}"), IsEmpty());
}

TEST(Plan, DescribesWhatDiffersFromTheDefaults) {
  EXPECT_EQ(PlanOf(kFork).Description(), "firing of a 3-node tree");
  EXPECT_EQ(PlanOf("kind: JOB_KIND_THRESHOLD ensemble { name: 'full-binary' } "
                   "parameters { kappa_ms_per_cm2: [100, 1, 10] p0: 0.2 }")
                .Description(),
            "threshold of full-binary by tuple, kappa 1 to 100 (3 values), p0 0.2");
}

}  // namespace
}  // namespace heminode::server
