#include <google/protobuf/unknown_field_set.h>

#include <limits>
#include <regex>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "server/parameters/grid.h"
#include "server/parameters/parameter.h"
#include "server/planning/limits.h"
#include "tests/server/planning/specs.h"

namespace heminode::server {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

std::string Refusal(const v1::JobSpec& spec) {
  const absl::Status status = CreatePlan(spec).status();
  EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument) << status;
  return std::string(status.message());
}

void ExpectRefusals(const std::vector<std::pair<std::string, std::string>>& cases) {
  for (const auto& [text, cause] : cases) {
    SCOPED_TRACE(text);
    EXPECT_THAT(Refusal(Spec(text)), HasSubstr(cause));
  }
}

std::string With(const std::string& parameters) {
  return kFork + "parameters { " + parameters + " } ";
}

// "[1, 2, ..., count]"
std::string Count(int count) {
  std::string text = "[1";
  for (int i = 2; i <= count; ++i) absl::StrAppend(&text, ",", i);
  return text + "]";
}

TEST(Refusal, NoParameterTakesANumberThatIsNotFinite) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  for (int i = 0; i < v1::Parameters::descriptor()->field_count(); ++i) {
    const auto* field = v1::Parameters::descriptor()->field(i);
    if (field->type() != field->TYPE_DOUBLE) continue;
    for (const double value : {std::numeric_limits<double>::quiet_NaN(), kInfinity, -kInfinity}) {
      v1::JobSpec spec = Spec(kFork);
      v1::Parameters::GetReflection()->AddDouble(spec.mutable_parameters(), field, value);
      EXPECT_THAT(Refusal(spec),
                  HasSubstr(ParameterOfField(field->number()).name + " must be a finite"));
    }
  }
}

TEST(Refusal, ValuesOutOfRangeAnywhereInASweep) {
  ExpectRefusals({
      {With("kappa_ms_per_cm2: [1, -1, 2]"), "kappa"},
      {With("noise_ua2_ms_per_cm4: [500, -1]"), "noise"},
      {With("current_ua_per_cm2: [1, 1e300]"), "current"},
      {With("duration_s: [1, 0]"), "duration"},
      {With("dt_us: [10, 0]"), "dt_us"},
      {With("discard_ms: -1"), "discard"},
      {With("capacitance_uf_per_cm2: [2, 0]"), "capacitance"},
      {With("g_na_ms_per_cm2: -1"), "g_na"},
      {With("current_sd_ua_per_cm2: -1"), "current_sd"},
      {With("spike_level_mv: [20, 0] rearm_level_mv: [-20, 10]"), "rearm"},
      {With("precision: 1"), "1%"},
      {With("p0: 1.5"), "p0"},
      {kFork + "leaf_inputs { noise_ua2_ms_per_cm4: [1, -1] }", "noise"},
      {kFork + "leaf_inputs { current_ua_per_cm2: [1, nan] }", "finite"},
      {kFork + "kind: JOB_KIND_TRACE trace { interval_ms: 0 }", "interval"},
  });
}

TEST(Refusal, BadTreesAndEnsembles) {
  ExpectRefusals({
      {"", "a tree or an ensemble"},
      {"tree { parents: [-1, 2, 1] }", "cycle"},
      {"tree { parents: [-1, 0] names: 'a' }", "1 names"},
      {"tree { parents: [-1, 0] names: ['a', 'a'] }", "named 'a'"},
      {"ensemble {}", "name or its branching"},
      {"ensemble { name: 'oak' }", "full-binary"},
      {"ensemble { name: 'uniform' samples: -1 }", "negative"},
      {"ensemble { name: 'uniform' sample_seed: 1 }", "needs samples"},
      {"ensemble { name: 'uniform' } parameters { generations: -1 }", "generations"},
      {"ensemble { branching { probabilities: [0.5, 0.6] } }", "sum"},
      {"ensemble { branching { probabilities: [-0.5, 1.5] } }", "-0.5"},
      {"ensemble { branching { probabilities: [nan, 1] } }", "nan"},
      {kFork + "leaf_inputs { current_ua_per_cm2: [1, 2, 3] }", "2 leaves"},
      {kFork + "kind: JOB_KIND_TRACE trace { nodes: '3' }", "from 0 to 2"},
      {"kind: JOB_KIND_TRACE tree { parents: -1 names: 'soma' } trace { nodes: '0' }", "'soma'"},
      {"kind: JOB_KIND_TRACE ensemble { name: 'full-binary' } trace { nodes: '7' }", "0 to 6"},
  });
}

TEST(Refusal, SettingsThatTheJobCannotUse) {
  const std::string threshold = "kind: JOB_KIND_THRESHOLD ";
  ExpectRefusals({
      {With("p0: [0.1, 0.2]"), "p0 does not apply"},
      {With("generations: 3"), "generations does not apply"},
      {With("precision: 0.01 duration_s: 60"), "max_duration instead"},
      {With("max_duration_s: 60"), "without a precision"},
      {With("precision: 0.01") + "single_trial: true", "single trial"},
      {With("precision: 0.01") + "kind: JOB_KIND_TRACE", "trace"},
      {With("leaf_seed: [1, 2]"), "leaf_seed"},
      {With("current_ua_per_cm2: 1") + "leaf_inputs { current_ua_per_cm2: [1, 2] }", "either"},
      {kFork + "trace { nodes: '0' }", "trace job"},
      {"ensemble { name: 'uniform' } leaf_inputs { current_ua_per_cm2: 1 }", "current_sd"},
      {threshold + With("noise_ua2_ms_per_cm4: 500"), "noise does not apply"},
      {threshold + With("current_ua_per_cm2: 30"), "current does not apply"},
      {threshold + kFork + "leaf_inputs { current_ua_per_cm2: [1, 2] }", "each leaf"},
      {threshold + kFork + "method: METHOD_EULER", "euler"},
  });
}

TEST(Refusal, WhatOnlyANewerServerKnows) {
  ExpectRefusals({{kFork + "kind: 9", "kind 9"},
                  {kFork + "model: 9", "model 9"},
                  {kFork + "method: -1", "method -1"},
                  {kFork + "leaf_inputs { noise_distribution: 9 }", "distribution 9"},
                  {"ensemble { name: 'uniform' group_by: 9 }", "group_by 9"}});
  v1::JobSpec spec = Spec(kFork);
  v1::Parameters::GetReflection()
      ->MutableUnknownFields(spec.mutable_parameters())
      ->AddVarint(99, 1);
  EXPECT_THAT(Refusal(spec), HasSubstr("does not know"));
}

TEST(Refusal, AnUnstableEulerStepNamesOneThatSuitsEveryTreeAndPoint) {
  v1::JobSpec spec = Spec(
      "method: METHOD_EULER ensemble { name: 'uniform' group_by: GROUP_BY_SHAPE } parameters { "
      "generations: [1, 2] kappa_ms_per_cm2: [1, 90000, 10] capacitance_uf_per_cm2: [2, 1] }");
  const std::string refusal = Refusal(spec);
  std::smatch step;
  ASSERT_TRUE(std::regex_search(refusal, step, std::regex("--dt-us (\\S+) is stable"))) << refusal;
  spec.mutable_parameters()->add_dt_us(std::stod(step[1]));
  const Plan plan = CreatePlan(spec).value();
  for (int64_t unit = 0; unit < plan.unit_count(); ++unit) {
    EXPECT_EQ(plan.WorkAt(unit).status(), absl::OkStatus());
  }
}

TEST(Refusal, EachLimitIsNamedWithAWayRound) {
  const std::string grid = "kappa_ms_per_cm2: " + Count(1000) + " current_ua_per_cm2: ";
  const auto expect = [](const std::string& text, int64_t limit, const std::string& way) {
    EXPECT_THAT(Refusal(Spec(text)), AllOf(HasSubstr(absl::StrCat(limit)), HasSubstr(way)));
  };
  expect(With(grid + Count(2001)), kMaxPoints, "split the job");
  expect(With("duration_s: 1e12"), kMaxRunS, "--seed");
  expect("ensemble { name: 'full-binary' } parameters { " + grid + Count(1000) + "}", kMaxRows,
         "--group-by size");
  expect("ensemble { name: 'uniform' samples: 9000000000000000000 }", kMaxTrees, "--samples");
  expect("ensemble { name: 'uniform' samples: 1 } parameters { seed: " + Count(10'001) + "}",
         kMaxTreeSets, "--sample-seed");
  // Each seed alone is within the limit on drawn nodes.
  expect("ensemble { name: 'full-binary' samples: 300 } parameters { p0: 0 generations: 16 seed: " +
             Count(1000) + "}",
         200'000'000, "fewer values");
  expect("kind: JOB_KIND_TRACE " + With("duration_s: 1e6"), kMaxTraceVoltages, "interval");
  expect("kind: JOB_KIND_SPIKES " + With("duration_s: 1e7 seed: [1, 2]"), kMaxSpikeRecordS,
         "--duration");
  EXPECT_THAT(Refusal(Spec("ensemble { name: 'uniform' group_by: GROUP_BY_SHAPE }")),
              AllOf(HasSubstr("limit"), HasSubstr("--samples")));

  v1::JobSpec chain;
  for (int node = 0; node < kMaxNodes; ++node) chain.mutable_tree()->add_parents(node - 1);
  EXPECT_EQ(CreatePlan(chain).status(), absl::OkStatus());
  chain.mutable_tree()->add_parents(0);
  EXPECT_THAT(Refusal(chain), HasSubstr(absl::StrCat("limit is ", kMaxNodes)));
}

}  // namespace
}  // namespace heminode::server
