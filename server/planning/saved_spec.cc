#include "server/planning/saved_spec.h"

#include <algorithm>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "server/planning/chosen.h"
#include "server/planning/coupling.h"
#include "server/planning/defaults.h"
#include "server/planning/normalise.h"
#include "server/planning/stimulus.h"
#include "server/planning/surveys.h"

namespace heminode::server {
namespace {

void ClearParameters(std::initializer_list<std::string_view> names, v1::JobSpec& spec) {
  for (const std::string_view name : names) ParameterNamed(name).Clear(*spec.mutable_parameters());
}

bool NamesEnsemble(const v1::JobSpec& spec) {
  return !spec.ensemble().name().empty() || !spec.ensemble().branching().empty();
}

bool HasDefaultGrouping(const v1::JobSpec& spec) {
  return spec.has_ensemble() && spec.ensemble().samples() == 0 &&
         spec.ensemble().group_by() == DefaultGroupBy(spec.model());
}

// With a stimulus, the default duration follows from the window in every kind of job.
bool HasKindsOwnDefault(std::string_view name, const UnitPlanner& kind, bool has_stimulus) {
  return kind.DefaultOf(name) && !(has_stimulus && name == "duration");
}

// Turns a resolved spec back into a request. A default that is its kind's own stays, so that the
// spikes of a saved trace are those of the same trial.
void ClearDefaults(const UnitPlanner& kind, bool has_stimulus, v1::JobSpec& spec) {
  const auto is_pinned = [&spec](std::string_view name) {
    return std::ranges::count(spec.pinned(), name) > 0;
  };
  const auto clear_if_default = [&](const Parameter& parameter) {
    if (IsAtDefault(parameter, spec, kind) &&
        !HasKindsOwnDefault(parameter.name, kind, has_stimulus) && !is_pinned(parameter.name)) {
      parameter.Clear(*spec.mutable_parameters());
    }
  };
  clear_if_default(ParameterNamed("duration"));  // Its default depends on the chosen window.
  ReopenChoices(spec);
  for (const Parameter& parameter : AllParameters()) {
    if (parameter.name != "duration") clear_if_default(parameter);
  }
  if (HasDefaultGrouping(spec) && !is_pinned("group_by")) spec.mutable_ensemble()->clear_group_by();
  spec.clear_pinned();
}

// The parameter kappa, a list of kappas and a coupling each replace the other two.
void ClearRuledOutLinks(const v1::JobSpec& changes, v1::JobSpec& spec) {
  if (changes.coupling() == v1::COUPLING_UNSPECIFIED && !HasOwnKappas(changes) &&
      changes.parameters().kappa_ms_per_cm2().empty() && !NamesEnsemble(changes)) {
    return;
  }
  spec.clear_coupling();
  spec.clear_link_kappas_ms_per_cm2();
  if (HasOwnKappas(changes)) ClearParameters({"kappa"}, spec);
  if (changes.coupling() != v1::COUPLING_GEOMETRY)
    ClearParameters({"resistivity", "node_length_um"}, spec);
}

// Clears the saved settings that a stimulus of this shape cannot use.
void ChangeStimulus(v1::StimulusShape shape, v1::JobSpec& spec) {
  const auto is_waveform = [](v1::StimulusShape s) { return s == v1::STIMULUS_SHAPE_WAVEFORM; };
  // It is a factor on a waveform, but a current for the other shapes.
  if (is_waveform(shape) != is_waveform(ShapeOf(spec))) ClearParameters({"amplitude"}, spec);
  for (const Parameter& parameter : AllParameters()) {
    if (parameter.rules.scope() == v1::SCOPE_STIMULUS && !AppliesToShape(parameter, shape)) {
      parameter.Clear(*spec.mutable_parameters());
    }
  }
  spec.mutable_stimulus()->set_shape(shape);
  if (!is_waveform(shape)) spec.mutable_stimulus()->clear_waveform();
}

// A mean precision, and the settings that it takes the place of, rule each other out.
void ClearRuledOutEffort(const v1::JobSpec& changes, v1::JobSpec& spec) {
  const v1::Parameters& p = changes.parameters();
  if (!p.precision().empty()) ClearParameters({"duration"}, spec);
  if (!p.duration_s().empty()) ClearParameters({"precision", "max_duration"}, spec);
  if (!p.precision().empty() || !p.duration_s().empty() || changes.ensemble().samples() > 0) {
    ClearParameters({"mean_precision", "max_total_duration"}, spec);
  }
  if (!HasMeanPrecision(changes)) return;
  ClearParameters({"duration", "precision", "max_duration"}, spec);
  if (!spec.has_ensemble()) return;
  spec.mutable_ensemble()->clear_samples();
  spec.mutable_ensemble()->clear_sample_seed();
}

// Clears the saved settings that cannot stand beside the changes.
void ClearRuledOut(const v1::JobSpec& changes, const UnitPlanner& kind, v1::JobSpec& spec) {
  const v1::Parameters& p = changes.parameters();
  ClearRuledOutEffort(changes, spec);
  if (!changes.leaf_inputs().current_ua_per_cm2().empty()) ClearParameters({"current"}, spec);
  if (!changes.leaf_inputs().noise_ua2_ms_per_cm4().empty()) ClearParameters({"noise"}, spec);
  if (spec.has_leaf_inputs()) {
    if (!p.current_ua_per_cm2().empty()) spec.mutable_leaf_inputs()->clear_current_ua_per_cm2();
    if (!p.noise_ua2_ms_per_cm4().empty()) spec.mutable_leaf_inputs()->clear_noise_ua2_ms_per_cm4();
  }
  ClearRuledOutLinks(changes, spec);
  if (HasStimulus(spec) && HasStimulus(changes)) ChangeStimulus(ShapeOf(changes), spec);
  if (changes.stimulus().has_waveform()) spec.mutable_stimulus()->clear_waveform();
  if (!ReplacesTrees(changes)) return;
  if (changes.ensemble().name().empty()) ClearParameters({"p0", "generations"}, spec);
  if (NamesEnsemble(changes)) spec.clear_lesion();
  kind.ClearTreeDefaults(spec);
  spec.clear_tree();
  spec.clear_collection();
  spec.clear_link_kappas_ms_per_cm2();
  spec.clear_remove();
  if (spec.has_ensemble()) {
    spec.mutable_ensemble()->clear_name();
    spec.mutable_ensemble()->clear_branching();
  }
}

// Clears the saved settings that the new kind cannot use. Unequal leaves stay, and are then
// refused, because the result would be that of another tree without them.
void ChangeKind(v1::JobKind kind, v1::JobSpec& spec) {
  if (const auto* options = OptionsField(spec.kind()))
    v1::JobSpec::GetReflection()->ClearField(&spec, options);
  spec.set_kind(kind);
  for (const Parameter& parameter : AllParameters()) {
    const bool makes_leaves_unequal = parameter.rules.group() == v1::PARAMETER_GROUP_LEAVES &&
                                      !parameter.IsOnly(spec.parameters(), 0);
    if (!MayUse(parameter, spec) && !makes_leaves_unequal)
      parameter.Clear(*spec.mutable_parameters());
  }
  if (!Uses(kind, v1::SCOPE_STIMULUS)) spec.clear_stimulus();
  if (Uses(kind, v1::SCOPE_RESPONSE)) spec.clear_single_trial();
  if (Uses(kind, v1::SCOPE_SIMULATION)) return;
  spec.clear_method();
  spec.clear_single_trial();
}

// MergeFrom appends to a list, so first clear each list that `changes` has values for.
void ClearReplacedLists(const google::protobuf::Message& changes,
                        google::protobuf::Message& message) {
  const auto& reflection = *message.GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  reflection.ListFields(changes, &fields);
  for (const auto* field : fields) {
    if (field->is_repeated()) {
      reflection.ClearField(&message, field);
    } else if (field->message_type() != nullptr) {
      ClearReplacedLists(reflection.GetMessage(changes, field),
                         *reflection.MutableMessage(&message, field));
    }
  }
}

}  // namespace

bool ReplacesTrees(const v1::JobSpec& changes) {
  return changes.has_tree() || changes.has_collection() || NamesEnsemble(changes);
}

bool ReplacesWaveform(const v1::JobSpec& changes) {
  return changes.stimulus().has_waveform() ||
         (HasStimulus(changes) && ShapeOf(changes) != v1::STIMULUS_SHAPE_WAVEFORM);
}

void PinNamedDefaults(const v1::JobSpec& requested, const UnitPlanner& kind,
                      v1::JobSpec& resolved) {
  resolved.clear_pinned();
  // The default of any other parameter is the same in every job that uses it.
  for (const char* name : {"generations", "duration", "dt_us", "discard_ms", "amplitude",
                           "onset_ms", "rise_ms", "hold_ms"}) {
    const Parameter& parameter = ParameterNamed(name);
    if (parameter.Count(requested.parameters()) > 0 && IsAtDefault(parameter, resolved, kind) &&
        !HasKindsOwnDefault(name, kind, HasStimulus(resolved))) {
      resolved.add_pinned(name);
    }
  }
  if (requested.ensemble().group_by() != v1::GROUP_BY_UNSPECIFIED && HasDefaultGrouping(resolved)) {
    resolved.add_pinned("group_by");
  }
}

absl::StatusOr<v1::JobSpec> ApplyChanges(const v1::MergeSpecRequest& request,
                                         const UnitPlanner& saved_kind) {
  v1::JobSpec spec = request.saved();
  v1::JobSpec changes = request.changes();
  if (changes.kind() == spec.kind()) changes.clear_kind();
  if (changes.parameters().ByteSizeLong() == 0) changes.clear_parameters();
  // Unchanged, a spec gives the same results, even if this version would choose other defaults.
  if (changes.ByteSizeLong() == 0 && !request.clear_single_trial()) return spec;

  if (changes.has_ensemble() && !NamesEnsemble(changes) && !spec.has_ensemble()) {
    return absl::InvalidArgumentError(
        "group_by, samples and sample_seed apply to an ensemble, not to one tree; each needs an "
        "ensemble");
  }
  if (IsResolved(spec)) ClearDefaults(saved_kind, HasStimulus(spec) || HasStimulus(changes), spec);
  ClearRuledOut(changes, saved_kind, spec);
  if (changes.kind() != v1::JOB_KIND_UNSPECIFIED && spec.kind() != v1::JOB_KIND_UNSPECIFIED) {
    ChangeKind(changes.kind(), spec);
  }
  if (request.clear_single_trial()) spec.clear_single_trial();
  ClearReplacedLists(changes, spec);
  spec.MergeFrom(changes);
  return spec;
}

}  // namespace heminode::server
