#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>
#include <string>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "heminode/run/key.h"
#include "heminode/run/unit.h"
#include "heminode/threshold/threshold.h"
#include "server/crypto/sha256.h"
#include "server/parameters/parameter.h"
#include "server/planning/convert.h"
#include "tests/server/planning/specs.h"

namespace heminode::server {
namespace {

// A spec of this kind that can use the parameter, without a value for it.
v1::JobSpec SpecUsing(const Parameter& parameter, v1::JobKind kind) {
  std::string text =
      parameter.rules.scope() == v1::SCOPE_TREES ? "ensemble { name: 'general-binary' }" : kFork;
  if (parameter.rules.group() == v1::PARAMETER_GROUP_LINKS) {
    text = R"(coupling: COUPLING_GEOMETRY tree { parents: [-1, 0] geometry {
        diameters_um: [2, 1] link_lengths_um: [0, 100] link_resistances_per_um: [0, 64] } })";
  }
  if (parameter.rules.scope() == v1::SCOPE_MEAN_PRECISION)
    text = "ensemble { name: 'full-binary' }";
  if (parameter.name == "max_total_duration") text += "parameters { mean_precision: 0.1 }";
  if (parameter.name == "max_duration") text += "parameters { precision: 0.1 }";
  if (parameter.name == "leaf_seed") text += "parameters { current_sd_ua_per_cm2: 1 }";
  v1::JobSpec spec = Spec(text);
  spec.set_kind(kind);
  if (parameter.rules.group() == v1::PARAMETER_GROUP_STIMULUS || Uses(kind, v1::SCOPE_RESPONSE)) {
    v1::StimulusShape shape = v1::STIMULUS_SHAPE_RAMP;
    if (parameter.name == "frequency_hz") shape = v1::STIMULUS_SHAPE_SINE;
    if (parameter.name == "cutoff_hz") shape = v1::STIMULUS_SHAPE_NOISE;
    spec.mutable_stimulus()->set_shape(shape);
  }
  return spec;
}

// The kinds of job that use the parameter.
std::vector<v1::JobKind> KindsUsing(const Parameter& parameter) {
  std::vector<v1::JobKind> kinds;
  for (int number = 1; number <= v1::JobKind_MAX; ++number) {
    const auto kind = static_cast<v1::JobKind>(number);
    if (Uses(kind, parameter.rules.scope())) kinds.push_back(kind);
  }
  return kinds;
}

absl::StatusOr<Plan> PlanWith(const Parameter& parameter, double value, v1::JobKind kind) {
  v1::JobSpec spec = SpecUsing(parameter, kind);
  parameter.Add(*spec.mutable_parameters(), value);
  return CreatePlan(spec);
}

// All that tells the first unit of a plan from other work.
std::string IdentityOfFirst(const Plan& plan) {
  const WorkPtr work = plan.WorkAt(0).value();
  return std::string(work->digest().begin(), work->digest().end()) + work->extent();
}

TEST(ParameterTable, EachRowIsCompleteAndItsHelpAgreesWithItsRules) {
  std::set<std::string> names;
  for (const Parameter& parameter : AllParameters()) {
    SCOPED_TRACE(parameter.axis->name());
    EXPECT_TRUE(!parameter.name.empty() && names.insert(parameter.name).second);
    ASSERT_NE(parameter.value, nullptr) << "add the field to Point too";
    EXPECT_EQ(parameter.value->name(), parameter.axis->name());
    EXPECT_EQ(parameter.value->type(), parameter.axis->type());
    EXPECT_NE(parameter.rules.scope(), v1::SCOPE_UNSPECIFIED);
    if (parameter.rules.has_default_value()) {
      EXPECT_THAT(parameter.help, testing::HasSubstr(absl::StrFormat(
                                      "(default %g", parameter.rules.default_value())));
      EXPECT_EQ(parameter.CheckRange(parameter.rules.default_value()), absl::OkStatus());
    }
  }
}

TEST(ParameterTable, AValueOutOfRangeIsRefusedByName) {
  for (const Parameter& parameter : AllParameters()) {
    std::vector<double> outside;
    if (parameter.rules.has_maximum()) outside.push_back(parameter.rules.maximum() + 1);
    if (parameter.rules.has_minimum() && parameter.type() != v1::COLUMN_TYPE_UINT64)
      outside.push_back(parameter.rules.minimum() - 1);
    for (const double value : outside) {
      for (const v1::JobKind kind : KindsUsing(parameter)) {
        EXPECT_THAT(PlanWith(parameter, value, kind).status().ToString(),
                    testing::AllOf(testing::HasSubstr(parameter.name),
                                   testing::Not(testing::HasSubstr("does not apply"))));
      }
    }
  }
}

// This fails for a parameter that has no binding, or that the cache key leaves out.
TEST(ParameterTable, EveryParameterChangesTheWorkOfEveryKindThatUsesIt) {
  for (const Parameter& parameter : AllParameters()) {
    if (parameter.rules.scope() == v1::SCOPE_TREES) continue;
    // These decide which units follow the first round.
    if (parameter.rules.scope() == v1::SCOPE_MEAN_PRECISION) continue;
    double usual = parameter.rules.has_default_value() ? parameter.rules.default_value() : 0.1;
    if (parameter.rules.group() == v1::PARAMETER_GROUP_STIMULUS) usual = 20;
    const double other =
        usual == 0 || parameter.type() != v1::COLUMN_TYPE_DOUBLE ? usual + 1 : 0.9 * usual;
    for (const v1::JobKind kind : KindsUsing(parameter)) {
      EXPECT_NE(IdentityOfFirst(PlanWith(parameter, usual, kind).value()),
                IdentityOfFirst(PlanWith(parameter, other, kind).value()))
          << parameter.name << " in a " << EnumWord(kind) << " job";
    }
  }
}

TEST(ParameterTable, TheCoreHasTheSameDefaults) {
  const Plan plan = PlanOf(kFork);
  const Tree tree = *Tree::FromParents({-1, 0, 0});
  EXPECT_EQ(Unit::Create(tree, plan.ParametersAt(plan.PointAt(0)))->Key(),
            Unit::Create(tree, {})->Key());
}

TEST(ParameterTable, ALaterParameterAtItsImpliedValueLeavesAKeyAsItWas) {
  const auto key_with = [](const char* name, double value) {
    std::string key = "old";
    internal::AppendLaterParameter(key, name, value, /*implied=*/37);
    return key;
  };
  EXPECT_EQ(key_with("temperature", 37), "old");
  EXPECT_EQ(
      std::set({key_with("a", 37), key_with("a", 0), key_with("a", 1), key_with("b", 1)}).size(),
      4);
  EXPECT_EQ(key_with("a", 0), key_with("a", -0.0));
}

// The start of the digest that the first unit of a stored spec would have in version 0.1's engine.
std::string DigestInEngine2(const v1::JobSpec& spec) {
  const Plan plan = RestorePlan(spec).value();
  const auto [tree, parameters] = plan.InputAt(plan.RowOfUnit(0), plan.PointAt(0)).value();
  const bool firing = spec.kind() == v1::JOB_KIND_FIRING;
  std::string key = firing ? Unit::Create(tree, parameters).value().Key()
                           : internal::ThresholdKey(tree, parameters).value();
  EXPECT_EQ(Sha256(key).substr(0, 8), IdentityOfFirst(plan).substr(0, 8));
  std::string version;
  internal::AppendBytes(version, int32_t{2});
  key.replace(std::string_view(firing ? "firing" : "threshold").size(), version.size(), version);
  return absl::BytesToHexString(Sha256(key).substr(0, 8));
}

// These specs are as version 0.1 stored them, so they lack every later parameter.
TEST(ParameterTable, OldSpecsKeepTheirKeysAndMeanTheImpliedValues) {
  const std::string circuit = R"(model: MODEL_NETWORK parameters {
      kappa_ms_per_cm2: 1000 capacitance_uf_per_cm2: 2 g_na_ms_per_cm2: 1100 v_na_mv: 50
      g_leak_ms_per_cm2: 20 v_leak_mv: -80 beta_m_slope_mv: 9.16 spike_level_mv: 20
      rearm_level_mv: -20 )";
  const std::string firing = kFork + circuit + R"(current_ua_per_cm2: 38.5
      noise_ua2_ms_per_cm4: 500 duration_s: 60 seed: 1 dt_us: 50 discard_ms: 100
      current_sd_ua_per_cm2: 0 noise_sd_ua2_ms_per_cm4: 0 }
      kind: JOB_KIND_FIRING method: METHOD_FAST)";
  const std::string threshold = kFork + circuit + "} kind: JOB_KIND_THRESHOLD";
  for (const auto& [text, key] :
       {std::pair(firing, "73415302a9ba3352"), std::pair(threshold, "b1d3e137c22cbf79")}) {
    v1::JobSpec spec = Spec(text);
    EXPECT_EQ(DigestInEngine2(spec), key);
    for (const Parameter& parameter : AllParameters()) {
      if (parameter.rules.has_implied_value() && Uses(spec.kind(), parameter.rules.scope())) {
        parameter.Add(*spec.mutable_parameters(), parameter.rules.implied_value());
      }
    }
    EXPECT_EQ(DigestInEngine2(spec), key);
  }
}

TEST(ParameterTable, ALaterParameterWithADefaultSaysWhatOldSpecsMean) {
  constexpr int kLastFieldOfFirstRelease = 22;
  for (const Parameter& parameter : AllParameters()) {
    const bool old_jobs_use_it =
        Uses(v1::JOB_KIND_FIRING, parameter.rules.scope()) && parameter.rules.has_default_value();
    EXPECT_EQ(parameter.rules.has_implied_value(),
              parameter.axis->number() > kLastFieldOfFirstRelease && old_jobs_use_it)
        << parameter.name;
  }
}

}  // namespace
}  // namespace heminode::server
