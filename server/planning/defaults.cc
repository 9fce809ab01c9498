#include "server/planning/defaults.h"

#include <algorithm>
#include <array>
#include <string_view>

#include "absl/strings/str_format.h"
#include "heminode/ensemble/ensemble.h"
#include "heminode/model/parameters.h"
#include "heminode/status_macros.h"
#include "server/planning/convert.h"
#include "server/planning/coupling.h"
#include "server/planning/stimulus.h"
#include "server/planning/surveys.h"
#include "server/planning/windows.h"

namespace heminode::server {
namespace {

using google::protobuf::RepeatedField;
using Notes = std::vector<std::string>;

// The usual step gives right rates, but is as long as a spike's whole upstroke. A trace should show
// that, and a single trial is to be the trial that a trace shows.
constexpr double kSingleTrialStepUs = 10;

// Whether a job uses these depends on more than its kind, so functions below give them their
// defaults.
bool HasOwnRule(const Parameter& parameter) {
  constexpr std::array<std::string_view, 11> kNames = {
      "p0",         "generations", "duration",  "max_duration", "current",           "noise",
      "current_sd", "noise_sd",    "leaf_seed", "kappa",        "max_total_duration"};
  return std::ranges::count(kNames, parameter.name) > 0 ||
         parameter.rules.group() == v1::PARAMETER_GROUP_LINKS ||
         parameter.rules.scope() == v1::SCOPE_STIMULUS;
}

void FillDefault(std::string_view name, const UnitPlanner& kind, v1::JobSpec& spec) {
  const Parameter& parameter = ParameterNamed(name);
  if (parameter.Count(spec.parameters()) > 0) return;
  if (const std::optional<double> value = DefaultOf(parameter, spec, kind)) {
    parameter.Add(*spec.mutable_parameters(), *value);
  }
}

bool AllZero(const RepeatedField<double>& values) {
  return std::ranges::all_of(values, [](double value) { return value == 0; });
}

absl::Status Unusable(std::string_view name, std::string_view where) {
  return absl::InvalidArgumentError(absl::StrFormat("%s does not apply %s", name, where));
}

absl::Status Refuse(std::string_view name, const v1::JobSpec& spec, std::string_view where) {
  return ParameterNamed(name).Count(spec.parameters()) > 0 ? Unusable(name, where)
                                                           : absl::OkStatus();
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

absl::Status FillTreeParameters(const UnitPlanner& kind, v1::JobSpec& spec, Notes& notes) {
  v1::Parameters& p = *spec.mutable_parameters();
  for (const double p0 : p.p0()) HEMINODE_RETURN_IF_ERROR(ParameterNamed("p0").CheckRange(p0));
  const std::string& name = spec.ensemble().name();
  if (name.empty()) {
    std::string_view where = spec.has_tree() ? "to one tree" : "when the branching is given";
    if (spec.has_collection()) where = "to a collection";
    HEMINODE_RETURN_IF_ERROR(Refuse("generations", spec, where));
    return Drop(p.mutable_p0(), "p0", where, notes);
  }
  HEMINODE_RETURN_IF_ERROR(Ensemble::Named(name).status());
  FillDefault("generations", kind, spec);
  if (name == "uniform") return Drop(p.mutable_p0(), "p0", "to the uniform ensemble", notes);
  FillDefault("p0", kind, spec);
  return absl::OkStatus();
}

absl::Status FillLinkParameters(const UnitPlanner& kind, v1::JobSpec& spec) {
  for (const char* name : {"resistivity", "node_length_um"}) {
    if (spec.coupling() == v1::COUPLING_GEOMETRY) {
      FillDefault(name, kind, spec);
    } else {
      HEMINODE_RETURN_IF_ERROR(Refuse(name, spec, "without --coupling geometry"));
    }
  }
  if (HasOwnKappas(spec)) {
    const std::string flag = spec.link_kappas_ms_per_cm2().empty() ? "--coupling " : "--";
    return Refuse("kappa", spec,
                  "with " + flag + CouplingWord(spec) + ", which gives each link its own");
  }
  FillDefault("kappa", kind, spec);
  return absl::OkStatus();
}

// For a kind that simulates no input. It accepts a noise of 0, and a seed that draws the trees.
absl::Status ClearSimulation(std::string_view where, v1::JobSpec& spec, Notes& notes) {
  v1::Parameters& p = *spec.mutable_parameters();
  if (AllZero(p.noise_ua2_ms_per_cm4())) p.clear_noise_ua2_ms_per_cm4();
  if (spec.leaf_inputs().ByteSizeLong() > 0) return Unusable("an input for each leaf", where);
  if (spec.single_trial()) return Unusable("single_trial", where);
  if (spec.method() == v1::METHOD_EULER) return Unusable("the euler method", where);
  spec.clear_leaf_inputs();
  spec.clear_method();
  return SeedDrawsTrees(spec) ? absl::OkStatus() : Drop(p.mutable_seed(), "seed", where, notes);
}

absl::Status FillMeanPrecision(const UnitPlanner& kind, v1::JobSpec& spec) {
  const auto unusable = [](std::string_view where) { return Unusable("mean_precision", where); };
  if (spec.has_tree()) return unusable("to one tree; give precision instead");
  if (spec.lesion() != v1::LESION_UNSPECIFIED)
    return unusable("to lesions; give precision instead");
  if (spec.single_trial()) return unusable("to a single trial; give duration instead");
  if (spec.ensemble().samples() > 0) {
    return Unusable("samples", "with a mean_precision, which chooses the number of trees itself");
  }
  for (const char* name : {"precision", "duration", "max_duration"}) {
    HEMINODE_RETURN_IF_ERROR(Refuse(name, spec,
                                    "with a mean_precision, which chooses each tree's duration "
                                    "itself; cap their sum with max_total_duration"));
  }
  FillDefault("max_total_duration", kind, spec);
  return absl::OkStatus();
}

absl::Status FillDuration(const UnitPlanner& kind, v1::JobSpec& spec) {
  if (HasMeanPrecision(spec)) return FillMeanPrecision(kind, spec);
  HEMINODE_RETURN_IF_ERROR(Refuse("max_total_duration", spec, "without a mean_precision"));
  if (spec.parameters().precision().empty()) {
    FillDefault("duration", kind, spec);
    return Refuse("max_duration", spec, "without a precision; give duration instead");
  }
  if (spec.single_trial()) return Unusable("precision", "to a single trial; give duration instead");
  FillDefault("max_duration", kind, spec);
  return Refuse("duration", spec, "with a precision; cap the run with max_duration instead");
}

// The current, or the noise, into the leaves.
struct LeafInput {
  std::string_view name;
  const RepeatedField<double>& list;
  const RepeatedField<double>& mean;
  RepeatedField<double>* sd;
  v1::LeafDistribution distribution;
  v1::LeafDistribution default_distribution;
};

// Returns the distribution that leaves draw from, or "unspecified" if they draw nothing.
absl::StatusOr<v1::LeafDistribution> FillLeafInput(const LeafInput& input, const UnitPlanner& kind,
                                                   v1::JobSpec& spec, Notes& notes) {
  if (input.list.empty()) {
    FillDefault(input.name, kind, spec);
    FillDefault(absl::StrFormat("%s_sd", input.name), kind, spec);
  } else if (!input.mean.empty() || !AllZero(*input.sd)) {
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

absl::Status FillLeafInputs(const UnitPlanner& kind, v1::JobSpec& spec, Notes& notes) {
  v1::Parameters& p = *spec.mutable_parameters();
  v1::LeafInputs& inputs = *spec.mutable_leaf_inputs();
  if ((spec.has_ensemble() || spec.has_collection()) &&
      !(inputs.current_ua_per_cm2().empty() && inputs.noise_ua2_ms_per_cm4().empty())) {
    return Unusable("a value for each leaf",
                    absl::StrFormat("to %s; draw the values with current_sd or noise_sd instead",
                                    spec.has_ensemble() ? "an ensemble" : "a collection"));
  }
  HEMINODE_ASSIGN_OR_RETURN(
      const v1::LeafDistribution current,
      FillLeafInput({"current", inputs.current_ua_per_cm2(), p.current_ua_per_cm2(),
                     p.mutable_current_sd_ua_per_cm2(), inputs.current_distribution(),
                     v1::LEAF_DISTRIBUTION_NORMAL},
                    kind, spec, notes));
  HEMINODE_ASSIGN_OR_RETURN(
      const v1::LeafDistribution noise,
      FillLeafInput({"noise", inputs.noise_ua2_ms_per_cm4(), p.noise_ua2_ms_per_cm4(),
                     p.mutable_noise_sd_ua2_ms_per_cm4(), inputs.noise_distribution(),
                     v1::LEAF_DISTRIBUTION_LOGNORMAL},
                    kind, spec, notes));
  inputs.set_current_distribution(current);
  inputs.set_noise_distribution(noise);
  if (inputs.ByteSizeLong() == 0) spec.clear_leaf_inputs();
  if (current == v1::LEAF_DISTRIBUTION_UNSPECIFIED && noise == v1::LEAF_DISTRIBUTION_UNSPECIFIED) {
    return Drop(p.mutable_leaf_seed(), "leaf_seed", "without a current_sd or noise_sd", notes);
  }
  FillDefault("leaf_seed", kind, spec);
  return absl::OkStatus();
}

}  // namespace

std::optional<double> DefaultOf(const Parameter& parameter, const v1::JobSpec& spec,
                                const UnitPlanner& kind) {
  if (parameter.rules.scope() == v1::SCOPE_STIMULUS) return StimulusDefault(parameter, spec);
  if (parameter.name == "duration" && HasStimulus(spec)) {
    return DefaultDurationS(spec, parameter.rules.default_value());
  }
  if (const std::optional<double> own = kind.DefaultOf(parameter.name)) return own;
  if (parameter.name == "generations") {
    const absl::StatusOr<Ensemble> ensemble = Ensemble::Named(spec.ensemble().name());
    return ensemble.ok() ? std::optional<double>(ensemble->generations()) : std::nullopt;
  }
  if (parameter.name == "max_total_duration") return internal::SurveyGoal().max_total_s;
  if (parameter.name == "dt_us") {
    const double step_us = DefaultStepUs(ToMethod(spec.method()));
    return spec.single_trial() ? std::min(step_us, kSingleTrialStepUs) : step_us;
  }
  if (!parameter.rules.has_default_value()) return std::nullopt;
  return parameter.rules.default_value();
}

bool IsAtDefault(const Parameter& parameter, const v1::JobSpec& spec, const UnitPlanner& kind) {
  const std::optional<double> value = DefaultOf(parameter, spec, kind);
  return value && parameter.IsOnly(spec.parameters(), *value);
}

bool MayUse(const Parameter& parameter, const v1::JobSpec& spec) {
  return Uses(spec.kind(), parameter.rules.scope()) ||
         (parameter.name == "seed" && SeedDrawsTrees(spec));
}

absl::Status FillDefaults(const UnitPlanner& kind, v1::JobSpec& spec, Notes& notes) {
  HEMINODE_RETURN_IF_ERROR(FillTreeParameters(kind, spec, notes));
  const std::string where = "to " + kind.DescribeForErrors();
  HEMINODE_RETURN_IF_ERROR(NormaliseStimulus(kind, spec));
  if (HasStimulus(spec)) ChooseWindows(spec);
  const bool simulates = Uses(spec.kind(), v1::SCOPE_SIMULATION);
  if (!simulates) HEMINODE_RETURN_IF_ERROR(ClearSimulation(where, spec, notes));
  if (simulates && spec.method() == v1::METHOD_UNSPECIFIED) spec.set_method(v1::METHOD_FAST);
  for (const Parameter& parameter : AllParameters()) {
    if (!MayUse(parameter, spec)) {
      const bool for_response = parameter.rules.group() == v1::PARAMETER_GROUP_STIMULUS;
      HEMINODE_RETURN_IF_ERROR(
          Refuse(parameter.name, spec, for_response ? where + "; use heminode response" : where));
    } else if (!HasOwnRule(parameter)) {
      FillDefault(parameter.name, kind, spec);
    }
  }
  if (Uses(spec.kind(), v1::SCOPE_CIRCUIT))
    HEMINODE_RETURN_IF_ERROR(FillLinkParameters(kind, spec));
  if (!simulates) return absl::OkStatus();
  HEMINODE_RETURN_IF_ERROR(FillDuration(kind, spec));
  return FillLeafInputs(kind, spec, notes);
}

bool IsResolved(const v1::JobSpec& spec) {
  const auto is_filled = [&spec](const Parameter& parameter) {
    // A spec from an earlier version lacks the parameters that have an implied value.
    return !MayUse(parameter, spec) || HasOwnRule(parameter) ||
           !parameter.rules.has_default_value() || parameter.rules.has_implied_value() ||
           parameter.Count(spec.parameters()) > 0;
  };
  return spec.kind() != v1::JOB_KIND_UNSPECIFIED && spec.model() != v1::MODEL_UNSPECIFIED &&
         std::ranges::all_of(AllParameters(), is_filled);
}

v1::GroupBy DefaultGroupBy(v1::Model model) {
  return model == v1::MODEL_EFFECTIVE ? v1::GROUP_BY_SIZE : v1::GROUP_BY_TUPLE;
}

}  // namespace heminode::server
