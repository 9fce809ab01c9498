#include "server/planning/chosen.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/defaults/discard.h"
#include "heminode/defaults/step.h"
#include "server/parameters/parameter.h"
#include "server/planning/convert.h"
#include "server/planning/coupling.h"
#include "server/planning/drives.h"
#include "server/planning/limits.h"
#include "server/planning/stimulus.h"

namespace heminode::server {
namespace {

using Values = google::protobuf::RepeatedField<double>;

// A named step may be this much longer than the accurate one before it draws a warning.
constexpr double kToleratedStepRatio = 1.2;

struct Needs {
  // At each point, the shortest step and the longest discard that any of its trees needs.
  v1::ChosenValues values;
  // Of the points whose named step is too long, the shortest step that one needs.
  std::optional<double> missed_step_us;
  // Likewise, where only the speed of the stimulus needs it.
  std::optional<double> missed_stimulus_step_us;
};

Needs FindNeeds(OpenChoices open, const v1::JobSpec& spec, const Grid& grid, const TreeSets& trees,
                const JobParameters& job_parameters) {
  JobDrives drives(spec, grid, trees, job_parameters);
  internal::NodeProbe probe;
  Needs needs;
  // A larger grid is judged from a sample, and all its points get the most careful values.
  const int64_t count = std::min(grid.size(), kMaxChosenPoints);
  for (int64_t i = 0; i < count; ++i) {
    const int64_t index = SpreadIndex(i, count, grid.size());
    const v1::Point point = grid.At(index);
    const Parameters parameters = job_parameters.At(point);
    double step_us = point.dt_us();
    double discard_ms = point.discard_ms();
    drives.Visit(index, parameters, [&](const internal::RootDrive& drive) {
      if (parameters.method == Method::kFast) {
        step_us = std::min(step_us, AccurateStepUs(parameters, drive, probe));
      }
      if (open.discard) {
        discard_ms = std::max(discard_ms, SufficientDiscardMs(parameters, drive, probe));
      }
    });
    if (open.step) {
      needs.values.add_dt_us(step_us);
    } else if (point.dt_us() > kToleratedStepRatio * step_us) {
      const bool to_follow = parameters.stimulus.present() &&
                             step_us < DefaultStepUs(Method::kFast) &&
                             step_us == StepToFollowUs(parameters.stimulus, probe);
      std::optional<double>& missed =
          to_follow ? needs.missed_stimulus_step_us : needs.missed_step_us;
      missed = std::min(step_us, missed.value_or(step_us));
    }
    if (open.discard) needs.values.add_discard_ms(discard_ms);
  }
  return needs;
}

// Sets `parameter` to `careful`, and shortens `chosen` to one value or none where that is enough.
// Returns where the usual value was replaced, in words, or "" if nowhere.
std::string Settle(double careful, int64_t points, Values& parameter, Values& chosen) {
  const double usual = std::exchange(parameter[0], careful);
  const auto changed = chosen.size() - std::ranges::count(chosen, usual);
  if (changed == 0) {
    chosen.Clear();
    return "";
  }
  if (chosen.size() == points && std::ranges::count(chosen, careful) < points) {
    return absl::StrFormat("differs from %g at %d of %d points, and goes as far as %g", usual,
                           changed, points, careful);
  }
  chosen.Clear();
  chosen.Add(careful);
  return absl::StrFormat("is %g instead of %g", careful, usual);
}

}  // namespace

OpenChoices ReopenChoices(v1::JobSpec& spec) {
  v1::Parameters& p = *spec.mutable_parameters();
  const v1::ChosenValues& chosen = spec.chosen();
  // A value that the user has changed since is the user's own.
  if (p.dt_us_size() == 1 && !chosen.dt_us().empty() &&
      p.dt_us(0) == std::ranges::min(chosen.dt_us())) {
    p.clear_dt_us();
  }
  if (p.discard_ms_size() == 1 && !chosen.discard_ms().empty() &&
      p.discard_ms(0) == std::ranges::max(chosen.discard_ms())) {
    p.clear_discard_ms();
  }
  if (p.window_ms_size() == 1 && !chosen.window_ms().empty() &&
      p.window_ms(0) == std::ranges::max(chosen.window_ms())) {
    p.clear_window_ms();
  }
  spec.clear_chosen();
  // A single trial is there to show what one trial does, from its start. With a stimulus, it is to
  // be the first trial of the response.
  return {.step = p.dt_us().empty() && spec.method() != v1::METHOD_EULER,
          .discard = p.discard_ms().empty() && (!spec.single_trial() || HasStimulus(spec))};
}

void ChooseValues(OpenChoices open, const Grid& grid, const TreeSets& trees,
                  const JobParameters& parameters, v1::JobSpec& spec,
                  std::vector<std::string>& notes) {
  if (!Uses(spec.kind(), v1::SCOPE_SIMULATION)) return;
  auto [chosen, missed_step_us, missed_stimulus_step_us] =
      FindNeeds(open, spec, grid, trees, parameters);
  if (missed_stimulus_step_us) {
    notes.push_back(absl::StrFormat(
        "a step of %g us is too long to follow this stimulus well, so phases and other measures "
        "may be off by more than their errors say; keep dt_us at or below %g, or leave it out",
        std::ranges::max(spec.parameters().dt_us()), *missed_stimulus_step_us));
  }
  if (missed_step_us) {
    notes.push_back(absl::StrFormat(
        "a step of %g us is too long to follow a spike well with this membrane, spike level and "
        "input, so rates may be off by several percent or more; keep dt_us at or below %g, or "
        "leave it out",
        std::ranges::max(spec.parameters().dt_us()), *missed_step_us));
  }
  v1::Parameters& p = *spec.mutable_parameters();
  if (open.step) {
    const std::string change = Settle(std::ranges::min(chosen.dt_us()), grid.size(),
                                      *p.mutable_dt_us(), *chosen.mutable_dt_us());
    if (!change.empty()) {
      notes.push_back(absl::StrFormat(
          "dt_us %s, because this membrane, spike level%s needs a shorter step", change,
          HasStimulus(spec)    ? ", input or stimulus"
          : HasOwnKappas(spec) ? ", input or tree"
                               : " or input"));
    }
  }
  if (open.discard) {
    const std::string change = Settle(std::ranges::max(chosen.discard_ms()), grid.size(),
                                      *p.mutable_discard_ms(), *chosen.mutable_discard_ms());
    if (!change.empty()) {
      notes.push_back(absl::StrFormat(
          "discard_ms %s, because trials here are slow to forget their start from rest", change));
    }
    if (p.discard_ms(0) == internal::kLongestDiscardMs) {
      notes.emplace_back(
          HasStimulus(spec)
              ? "with noise this weak, trials can still show their common start from rest after "
                "the longest discard, as a ripple in the rate or a biased latency"
              : "with noise this weak, a tree near threshold can stay firing or silent for longer "
                "than "
                "any trial; the rate is then that of a minute after the current is switched on");
    }
  }
  if (chosen.ByteSizeLong() > 0) spec.mutable_chosen()->MergeFrom(chosen);
}

void ApplyChosen(const v1::ChosenValues& chosen, int64_t index, v1::Point& point) {
  const auto i = static_cast<int>(index);
  // One value for all points is in the parameters already.
  if (chosen.dt_us_size() > std::max(i, 1)) point.set_dt_us(chosen.dt_us(i));
  if (chosen.discard_ms_size() > std::max(i, 1)) point.set_discard_ms(chosen.discard_ms(i));
  if (chosen.window_ms_size() > std::max(i, 1)) point.set_window_ms(chosen.window_ms(i));
}

}  // namespace heminode::server
