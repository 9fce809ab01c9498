#include "server/planning/stimulus_checks.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/model/stimulus_range.h"
#include "heminode/run/batch.h"
#include "heminode/status_macros.h"
#include "heminode/stimulus/band_noise.h"
#include "heminode/stimulus/polyline.h"
#include "heminode/stimulus/resolution.h"
#include "server/parameters/parameter.h"
#include "server/planning/chosen.h"
#include "server/planning/limits.h"
#include "server/planning/stimulus.h"

namespace heminode::server {
namespace {

bool BearsOnStimulus(int field) {
  return ParameterOfField(field).rules.scope() == v1::SCOPE_STIMULUS ||
         field == v1::Parameters::kDtUsFieldNumber ||
         field == v1::Parameters::kDurationSFieldNumber;
}

// A point for each stimulus, step and duration. In a very large grid, all points have the same
// chosen values, and the limits can only be passed at the corners.
std::vector<int64_t> PointsToCheck(const Grid& grid) {
  std::vector<int64_t> points = {0};
  if (grid.size() <= kMaxChosenPoints) {
    const Subgrid stimuli(grid, BearsOnStimulus);
    for (int64_t i = 1; i < stimuli.size(); ++i) points.push_back(stimuli.Lift(i));
    return points;
  }
  for (const Axis& axis : grid.axes()) {
    if (axis.size == 1 || !BearsOnStimulus(axis.field)) continue;
    const int64_t lowest = grid.Lowest(axis);
    const int64_t highest = grid.Highest(axis);
    for (size_t i = points.size(); i-- > 0;) {
      points.push_back(points[i] + highest);
      points[i] += lowest;
    }
  }
  return points;
}

struct StimulusPoint {
  const v1::JobSpec& spec;
  const v1::Point& point;
  const Parameters& parameters;
  const Stimulus& stimulus = parameters.stimulus;
};

std::optional<std::string> RoundedDurationNote(const StimulusPoint& at) {
  if (at.spec.single_trial() || !at.point.has_duration_s()) return std::nullopt;
  const int64_t trials = internal::WindowCount(at.point.duration_s(), at.stimulus.window_ms);
  const double measured_s = static_cast<double>(trials) * at.stimulus.window_ms / 1000;
  if (std::abs(measured_s / at.point.duration_s() - 1) <= 0.025) return std::nullopt;
  return absl::StrFormat(
      "the duration of %g s was rounded to %g s, which is a whole number of windows of %g ms",
      at.point.duration_s(), measured_s, at.stimulus.window_ms);
}

std::optional<std::string> FewTrialsNote(const StimulusPoint& at) {
  constexpr int64_t kFewTrials = 10;
  const Parameters& p = at.parameters;
  const bool trials_differ = internal::IsRandom(at.stimulus) || !p.leaf_noise.values.empty() ||
                             std::ranges::any_of(at.spec.parameters().noise_ua2_ms_per_cm4(),
                                                 [](double noise) { return noise > 0; });
  if (!Uses(at.spec.kind(), v1::SCOPE_RESPONSE) || !trials_differ) return std::nullopt;
  const int64_t trials = internal::WindowCount(at.point.duration_s(), at.stimulus.window_ms);
  if (trials >= kFewTrials) return std::nullopt;
  return absl::StrFormat(
      "a duration of %g s gives only %d %s of %g ms, so errors are rough or undefined; raise the "
      "duration",
      at.point.duration_s(), trials, trials == 1 ? "trial" : "trials", at.stimulus.window_ms);
}

std::optional<std::string> CutPulseNote(const StimulusPoint& at) {
  const double end_ms = at.point.onset_ms() + at.point.rise_ms() + at.point.hold_ms();
  if (end_ms <= at.stimulus.window_ms * (1 + 1e-9)) return std::nullopt;
  return absl::StrFormat("the stimulus lasts until %g ms, but the window ends at %g ms", end_ms,
                         at.stimulus.window_ms);
}

std::optional<std::string> NoiseWindowNote(const StimulusPoint& at) {
  constexpr int64_t kFewHarmonics = 10;
  const Stimulus& s = at.stimulus;
  if (s.kind != StimulusKind::kNoise) return std::nullopt;
  if (at.spec.single_trial() && 1000 * at.point.duration_s() > s.window_ms * 1.001) {
    return absl::StrFormat(
        "the noise stimulus repeats after each window of %g ms; to avoid that, raise window_ms to "
        "the duration",
        s.window_ms);
  }
  if (internal::HarmonicCount(s) >= kFewHarmonics) return std::nullopt;
  return absl::StrFormat(
      "in a window of %g ms, noise with a cutoff of %g Hz has only %d frequencies, so its spectrum "
      "is coarse; raise window_ms",
      s.window_ms, s.cutoff_hz, internal::HarmonicCount(s));
}

}  // namespace

absl::Status CheckStimulus(const v1::JobSpec& spec, const Grid& grid,
                           const JobParameters& parameters, std::vector<std::string>& notes) {
  if (!HasStimulus(spec)) return absl::OkStatus();
  // Each note is given once, for the first point that has it.
  std::vector finders = {RoundedDurationNote, FewTrialsNote, CutPulseNote, NoiseWindowNote};
  for (const int64_t index : PointsToCheck(grid)) {
    v1::Point point = grid.At(index);
    ApplyChosen(spec.chosen(), index, point);
    const Parameters values = parameters.At(point);
    HEMINODE_RETURN_IF_ERROR(internal::CheckFitsWindow(values.stimulus));
    HEMINODE_RETURN_IF_ERROR(internal::CheckStepResolves(values.stimulus, point.dt_us()));
    std::erase_if(finders, [&](const auto find) {
      const std::optional<std::string> note = find({spec, point, values});
      if (note) notes.push_back(*note);
      return note.has_value();
    });
  }
  if (ShapeOf(spec) != v1::STIMULUS_SHAPE_WAVEFORM) return absl::OkStatus();
  const double dt_us = std::ranges::max(spec.parameters().dt_us());
  const internal::Polyline waveform(parameters.At(grid.At(0)).stimulus);
  return internal::CheckStepResolvesWaveform(waveform.ShareLostAt(dt_us / 1000), dt_us);
}

}  // namespace heminode::server
