#include "server/planning/stimulus.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "heminode/model/stimulus.h"
#include "heminode/status_macros.h"
#include "server/parameters/grid.h"
#include "server/planning/convert.h"

namespace heminode::server {
namespace {

double DefaultAmplitude(v1::StimulusShape shape) {
  if (shape == v1::STIMULUS_SHAPE_WAVEFORM) return 1;
  return shape == v1::STIMULUS_SHAPE_STEP || shape == v1::STIMULUS_SHAPE_RAMP ? 20 : 10;
}

// The default timing suits the usual window, and shrinks to fit a shorter one that the user names.
double TimingScale(const v1::JobSpec& spec) {
  const auto& windows = spec.parameters().window_ms();
  if (windows.empty() || !spec.chosen().window_ms().empty()) return 1;
  return std::clamp(std::ranges::min(windows) / Stimulus().window_ms, 1e-3, 1.0);
}

absl::Status CheckKindTakesStimulus(const UnitPlanner& kind, const v1::JobSpec& spec) {
  const bool analyses = Uses(spec.kind(), v1::SCOPE_RESPONSE);
  if (analyses && !HasStimulus(spec)) {
    return absl::InvalidArgumentError(
        "a response needs a stimulus; give --stimulus step, ramp, sine, noise or static, or "
        "--stimulus-file");
  }
  if (analyses && spec.single_trial()) {
    return absl::InvalidArgumentError(
        "single_trial does not apply to a response, which is measured over trials; for one trial, "
        "make the duration equal to the window");
  }
  if (!HasStimulus(spec) || Uses(spec.kind(), v1::SCOPE_STIMULUS)) return absl::OkStatus();
  const bool is_firing = spec.kind() == v1::JOB_KIND_FIRING;
  return absl::InvalidArgumentError(absl::StrFormat(
      "a stimulus does not apply to %s; use heminode response, heminode spikes or heminode trace",
      is_firing ? "a firing job, which measures steady firing" : kind.DescribeForErrors()));
}

absl::Status NormaliseGains(v1::JobSpec& spec) {
  auto& gains = *spec.mutable_stimulus()->mutable_leaf_gains();
  for (double& gain : gains) gain = RoundToDigits(gain, 12);
  if (gains.size() <= 1) return absl::OkStatus();
  if (!spec.has_tree()) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "a gain for each leaf does not apply to %s; give leaf_gains one value, for all leaves",
        spec.has_ensemble() ? "an ensemble" : "a collection"));
  }
  HEMINODE_ASSIGN_OR_RETURN(const Tree tree, ToTree(spec.tree()));
  if (gains.size() == tree.Size().leaves) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the tree has %d leaves%s, but leaf_gains has %d values; give one for each leaf, or one for "
      "all",
      tree.Size().leaves, spec.remove().empty() ? "" : " before any is removed", gains.size()));
}

absl::Status InapplicableToShape(const Parameter& parameter, v1::StimulusShape shape) {
  if (shape == v1::STIMULUS_SHAPE_UNSPECIFIED) {
    return absl::InvalidArgumentError(absl::StrCat(
        parameter.name, " does not apply without a stimulus; give --stimulus or --stimulus-file"));
  }
  std::vector<std::string> names;
  for (const Parameter& other : AllParameters()) {
    if (other.rules.scope() == v1::SCOPE_STIMULUS && AppliesToShape(other, shape)) {
      names.push_back(other.name);
    }
  }
  return absl::InvalidArgumentError(absl::StrFormat("%s does not apply to %s, which takes %s",
                                                    parameter.name, StimulusInWords(shape),
                                                    absl::StrJoin(names, ", ")));
}

}  // namespace

v1::StimulusShape ShapeOf(const v1::JobSpec& spec) {
  const v1::Stimulus& stimulus = spec.stimulus();
  const bool implied =
      stimulus.shape() == v1::STIMULUS_SHAPE_UNSPECIFIED && stimulus.has_waveform();
  return implied ? v1::STIMULUS_SHAPE_WAVEFORM : stimulus.shape();
}

bool AppliesToShape(const Parameter& parameter, v1::StimulusShape shape) {
  const std::string& name = parameter.name;
  if (name == "onset_ms" || name == "hold_ms") {
    return shape == v1::STIMULUS_SHAPE_STEP || shape == v1::STIMULUS_SHAPE_RAMP;
  }
  if (name == "rise_ms") return shape == v1::STIMULUS_SHAPE_RAMP;
  if (name == "frequency_hz") return shape == v1::STIMULUS_SHAPE_SINE;
  if (name == "cutoff_hz") return shape == v1::STIMULUS_SHAPE_NOISE;
  return shape != v1::STIMULUS_SHAPE_UNSPECIFIED;
}

std::optional<double> StimulusDefault(const Parameter& parameter, const v1::JobSpec& spec) {
  if (!AppliesToShape(parameter, ShapeOf(spec))) return std::nullopt;
  const Stimulus usual;
  const auto scaled = [&spec](double ms) { return RoundToDigits(ms * TimingScale(spec), 12); };
  const std::string& name = parameter.name;
  if (name == "amplitude") return DefaultAmplitude(ShapeOf(spec));
  if (name == "onset_ms") return scaled(usual.onset_ms);
  if (name == "rise_ms") return scaled(usual.rise_ms);
  if (name == "hold_ms") return scaled(usual.hold_ms);
  if (name == "frequency_hz") return usual.frequency_hz;
  if (name == "cutoff_hz") return usual.cutoff_hz;
  return std::nullopt;
}

absl::Status NormaliseStimulus(const UnitPlanner& kind, v1::JobSpec& spec) {
  HEMINODE_RETURN_IF_ERROR(CheckKindTakesStimulus(kind, spec));
  const v1::StimulusShape shape = ShapeOf(spec);
  if (HasStimulus(spec)) {
    spec.mutable_stimulus()->set_shape(shape);
    const bool is_waveform = shape == v1::STIMULUS_SHAPE_WAVEFORM;
    if (is_waveform != spec.stimulus().has_waveform()) {
      return absl::InvalidArgumentError(
          is_waveform
              ? "the stimulus is a waveform, but no samples were given; give --stimulus-file"
              : absl::StrFormat("give either %s or a waveform, not both", StimulusInWords(shape)));
    }
    HEMINODE_RETURN_IF_ERROR(NormaliseGains(spec));
  } else if (!spec.stimulus().leaf_gains().empty()) {
    return absl::InvalidArgumentError("leaf_gains does not apply without a stimulus");
  } else {
    spec.clear_stimulus();
  }
  if (!Uses(spec.kind(), v1::SCOPE_STIMULUS)) return absl::OkStatus();

  for (const Parameter& parameter : AllParameters()) {
    if (parameter.rules.scope() != v1::SCOPE_STIMULUS) continue;
    const int count = parameter.Count(spec.parameters());
    if (count > 0 && !AppliesToShape(parameter, shape))
      return InapplicableToShape(parameter, shape);
    // The window is chosen from these values, before the other parameters' ranges are checked.
    for (int i = 0; i < count; ++i) {
      HEMINODE_RETURN_IF_ERROR(parameter.CheckRange(parameter.At(spec.parameters(), i)));
    }
    const std::optional<double> value =
        count == 0 ? StimulusDefault(parameter, spec) : std::nullopt;
    if (value) parameter.Add(*spec.mutable_parameters(), *value);
  }
  return absl::OkStatus();
}

std::string StimulusInWords(v1::StimulusShape shape) {
  if (shape == v1::STIMULUS_SHAPE_WAVEFORM) return "a waveform";
  return absl::StrCat("a ", EnumWord(shape), " stimulus");
}

}  // namespace heminode::server
