#include "server/planning/defaults.h"

#include <algorithm>
#include <initializer_list>
#include <string_view>
#include <type_traits>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "heminode/ensemble/ensemble.h"
#include "heminode/model/parameters.h"
#include "heminode/status_macros.h"
#include "server/planning/convert.h"
#include "server/planning/grid.h"

namespace heminode::server {
namespace {

using google::protobuf::RepeatedField;
using Notes = std::vector<std::string>;

constexpr double kDefaultP0 = 0.5;
constexpr double kDefaultDurationS = 60;
constexpr double kDefaultTraceDurationS = 0.2;
// The usual step gives right rates, but carries a spike's peak up to 25 mV too high. A trace would
// show that, and a single trial is to be the trial that a trace shows.
constexpr double kSingleTrialStepUs = 10;
constexpr double kDefaultMaxDurationS = 10'000;

template <typename T>
void Default(RepeatedField<T>* values, std::type_identity_t<T> value) {
  if (values->empty()) values->Add(value);
}

bool AllZero(const RepeatedField<double>& values) {
  return std::ranges::all_of(values, [](double value) { return value == 0; });
}

absl::Status Unusable(std::string_view name, std::string_view where) {
  return absl::InvalidArgumentError(absl::StrFormat("%s does not apply %s", name, where));
}

absl::Status RefuseFields(const v1::Parameters& parameters, std::initializer_list<int> fields,
                          std::string_view where) {
  for (const int field : fields) {
    const auto* descriptor = v1::Parameters::descriptor()->FindFieldByNumber(field);
    if (v1::Parameters::GetReflection()->FieldSize(parameters, descriptor) > 0) {
      return Unusable(ColumnName(field), where);
    }
  }
  return absl::OkStatus();
}

// A sweep over a parameter without effect is a mistake. One value of it may be a script's habit.
template <typename T>
absl::Status Drop(RepeatedField<T>* values, std::string_view name, std::string_view where,
                  Notes& notes) {
  if (values->size() > 1) return Unusable(name, where);
  if (!values->empty()) {
    notes.push_back(absl::StrFormat("%s was ignored: it does not apply %s", name, where));
  }
  values->Clear();
  return absl::OkStatus();
}

absl::Status FillTreeParameters(v1::JobSpec& spec, Notes& notes) {
  v1::Parameters& p = *spec.mutable_parameters();
  for (const double p0 : p.p0()) {
    if (p0 < 0 || p0 > 1) {
      return absl::InvalidArgumentError(absl::StrFormat("p0 must be from 0 to 1, not %g", p0));
    }
  }
  const std::string& name = spec.ensemble().name();
  if (name.empty()) {
    const std::string_view where = spec.has_tree() ? "to one tree" : "when the branching is given";
    HEMINODE_RETURN_IF_ERROR(RefuseFields(p, {v1::Parameters::kGenerationsFieldNumber}, where));
    return Drop(p.mutable_p0(), "p0", where, notes);
  }
  HEMINODE_ASSIGN_OR_RETURN(const Ensemble ensemble, Ensemble::Named(name));
  Default(p.mutable_generations(), ensemble.generations());
  if (name == "uniform") return Drop(p.mutable_p0(), "p0", "to the uniform ensemble", notes);
  Default(p.mutable_p0(), kDefaultP0);
  return absl::OkStatus();
}

absl::Status FillThreshold(v1::JobSpec& spec, Notes& notes) {
  using P = v1::Parameters;
  constexpr std::string_view kWhere = "to thresholds, which are currents found without noise";
  P& p = *spec.mutable_parameters();
  if (AllZero(p.noise_ua2_ms_per_cm4())) p.clear_noise_ua2_ms_per_cm4();
  HEMINODE_RETURN_IF_ERROR(RefuseFields(
      p,
      {P::kCurrentUaPerCm2FieldNumber, P::kNoiseUa2MsPerCm4FieldNumber, P::kDurationSFieldNumber,
       P::kDtUsFieldNumber, P::kDiscardMsFieldNumber, P::kPrecisionFieldNumber,
       P::kMaxDurationSFieldNumber, P::kCurrentSdUaPerCm2FieldNumber,
       P::kNoiseSdUa2MsPerCm4FieldNumber, P::kLeafSeedFieldNumber},
      kWhere));
  if (spec.leaf_inputs().ByteSizeLong() > 0) return Unusable("an input for each leaf", kWhere);
  if (spec.single_trial()) return Unusable("single_trial", kWhere);
  if (spec.method() == v1::METHOD_EULER) return Unusable("the euler method", kWhere);
  spec.clear_leaf_inputs();
  spec.clear_method();
  if (!SeedDrawsTrees(spec)) return Drop(p.mutable_seed(), "seed", kWhere, notes);
  Default(p.mutable_seed(), Parameters().seed);
  return absl::OkStatus();
}

absl::Status FillDuration(v1::JobSpec& spec) {
  v1::Parameters& p = *spec.mutable_parameters();
  const bool trace = spec.kind() == v1::JOB_KIND_TRACE;
  if (p.precision().empty()) {
    Default(p.mutable_duration_s(), trace ? kDefaultTraceDurationS : kDefaultDurationS);
    return RefuseFields(p, {v1::Parameters::kMaxDurationSFieldNumber},
                        "without a precision; give duration instead");
  }
  if (spec.single_trial()) {
    return Unusable("precision", trace ? "to a trace" : "to a single trial; give duration instead");
  }
  Default(p.mutable_max_duration_s(), kDefaultMaxDurationS);
  return RefuseFields(p, {v1::Parameters::kDurationSFieldNumber},
                      "with a precision; cap the run with max_duration instead");
}

// The current, or the noise, into the leaves.
struct LeafInput {
  std::string_view name;
  const RepeatedField<double>& list;
  RepeatedField<double>* mean;
  RepeatedField<double>* sd;
  v1::LeafDistribution distribution;
  double default_mean;
  v1::LeafDistribution default_distribution;
};

// Returns the distribution that leaves draw from, or "unspecified" if they draw nothing.
absl::StatusOr<v1::LeafDistribution> FillLeafInput(const LeafInput& input, Notes& notes) {
  if (input.list.empty()) {
    Default(input.mean, input.default_mean);
    Default(input.sd, 0);
  } else if (!input.mean->empty() || !AllZero(*input.sd)) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "give either a %s for each leaf, or %s and %s_sd", input.name, input.name, input.name));
  } else {
    input.sd->Clear();
  }
  const bool chosen = input.distribution != v1::LEAF_DISTRIBUTION_UNSPECIFIED;
  if (!AllZero(*input.sd)) return chosen ? input.distribution : input.default_distribution;
  if (chosen) {
    notes.push_back(absl::StrFormat("%s_distribution was ignored: it needs a %s_sd above 0",
                                    input.name, input.name));
  }
  return v1::LEAF_DISTRIBUTION_UNSPECIFIED;
}

absl::Status FillLeafInputs(v1::JobSpec& spec, Notes& notes) {
  v1::Parameters& p = *spec.mutable_parameters();
  v1::LeafInputs& inputs = *spec.mutable_leaf_inputs();
  if (spec.has_ensemble() &&
      !(inputs.current_ua_per_cm2().empty() && inputs.noise_ua2_ms_per_cm4().empty())) {
    return Unusable("a value for each leaf",
                    "to an ensemble; draw the values with current_sd or noise_sd instead");
  }
  const Parameters defaults;
  HEMINODE_ASSIGN_OR_RETURN(
      const v1::LeafDistribution current,
      FillLeafInput({"current", inputs.current_ua_per_cm2(), p.mutable_current_ua_per_cm2(),
                     p.mutable_current_sd_ua_per_cm2(), inputs.current_distribution(),
                     defaults.current, v1::LEAF_DISTRIBUTION_NORMAL},
                    notes));
  HEMINODE_ASSIGN_OR_RETURN(
      const v1::LeafDistribution noise,
      FillLeafInput({"noise", inputs.noise_ua2_ms_per_cm4(), p.mutable_noise_ua2_ms_per_cm4(),
                     p.mutable_noise_sd_ua2_ms_per_cm4(), inputs.noise_distribution(),
                     defaults.noise, v1::LEAF_DISTRIBUTION_LOGNORMAL},
                    notes));
  inputs.set_current_distribution(current);
  inputs.set_noise_distribution(noise);
  if (inputs.ByteSizeLong() == 0) spec.clear_leaf_inputs();
  if (current == v1::LEAF_DISTRIBUTION_UNSPECIFIED && noise == v1::LEAF_DISTRIBUTION_UNSPECIFIED) {
    return Drop(p.mutable_leaf_seed(), "leaf_seed", "without a current_sd or noise_sd", notes);
  }
  Default(p.mutable_leaf_seed(), defaults.leaf_seed);
  return absl::OkStatus();
}

}  // namespace

absl::Status FillDefaults(v1::JobSpec& spec, Notes& notes) {
  const Parameters defaults;
  v1::Parameters& p = *spec.mutable_parameters();
  Default(p.mutable_kappa_ms_per_cm2(), defaults.kappa);
  Default(p.mutable_capacitance_uf_per_cm2(), defaults.membrane.capacitance);
  Default(p.mutable_g_na_ms_per_cm2(), defaults.membrane.g_na);
  Default(p.mutable_v_na_mv(), defaults.membrane.v_na);
  Default(p.mutable_g_leak_ms_per_cm2(), defaults.membrane.g_leak);
  Default(p.mutable_v_leak_mv(), defaults.membrane.v_leak);
  Default(p.mutable_beta_m_slope_mv(), defaults.membrane.beta_m_slope);
  Default(p.mutable_spike_level_mv(), defaults.detection.spike_level);
  Default(p.mutable_rearm_level_mv(), defaults.detection.rearm_level);
  HEMINODE_RETURN_IF_ERROR(FillTreeParameters(spec, notes));
  if (spec.kind() == v1::JOB_KIND_THRESHOLD) return FillThreshold(spec, notes);

  if (spec.method() == v1::METHOD_UNSPECIFIED) spec.set_method(v1::METHOD_FAST);
  Default(p.mutable_seed(), defaults.seed);
  const double step_us = DefaultStepUs(ToMethod(spec.method()));
  Default(p.mutable_dt_us(), spec.single_trial() ? std::min(step_us, kSingleTrialStepUs) : step_us);
  Default(p.mutable_discard_ms(), defaults.discard_ms);
  HEMINODE_RETURN_IF_ERROR(FillDuration(spec));
  return FillLeafInputs(spec, notes);
}

bool SeedDrawsTrees(const v1::JobSpec& spec) {
  return spec.ensemble().samples() > 0 && !spec.ensemble().has_sample_seed();
}

}  // namespace heminode::server
