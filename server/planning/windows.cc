#include "server/planning/windows.h"

#include <algorithm>
#include <cmath>

#include "heminode/model/stimulus.h"
#include "server/parameters/grid.h"
#include "server/parameters/parameter.h"
#include "server/planning/limits.h"

namespace heminode::server {
namespace {

constexpr double kStaticWindowMs = 200;
constexpr double kFewestDefaultTrials = 20;

// The whole stimulus and some time after it. These values divide the usual duration.
double WindowForPulse(double end_ms) {
  const double least_ms = std::max(1.2 * end_ms, end_ms + 50);
  for (int64_t decade_ms = 100;; decade_ms *= 10) {
    for (const double factor : {1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0}) {
      const double window_ms = factor * static_cast<double>(decade_ms);
      if (window_ms >= least_ms) return window_ms;
    }
  }
}

// Whole periods, as near to the usual window as their number allows.
double WindowOfPeriods(double hz, double fewest, double most) {
  return 1000 * std::clamp(std::round(hz * Stimulus().window_ms / 1000), fewest, most) / hz;
}

double SuitableWindowMs(const v1::JobSpec& spec, const v1::Point& point) {
  double window_ms = kStaticWindowMs;
  const auto& times_ms = spec.stimulus().waveform().times_ms();
  if (point.has_hold_ms()) {
    window_ms = WindowForPulse(point.onset_ms() + point.rise_ms() + point.hold_ms());
  } else if (point.has_frequency_hz()) {
    window_ms = WindowOfPeriods(point.frequency_hz(), 1, 1e5);
  } else if (point.has_cutoff_hz()) {
    // Enough harmonics for a spectrum, and few enough to be cheap.
    window_ms = WindowOfPeriods(point.cutoff_hz(), 20, 2000);
  } else if (!times_ms.empty() && std::isfinite(*times_ms.rbegin())) {
    window_ms = *times_ms.rbegin();
  }
  const v1::ParameterRules& rules = ParameterNamed("window_ms").rules;
  return RoundToDigits(std::clamp(window_ms, rules.minimum(), rules.maximum()), 12);
}

// The window of the point that has the latest timing or the lowest frequency.
double WindowOfSlowestPoint(const v1::JobSpec& spec, const Grid& grid) {
  int64_t slowest = 0;
  for (const Axis& axis : grid.axes()) {
    const bool is_frequency = ParameterOfField(axis.field).rules.unit() == "Hz";
    slowest += is_frequency ? grid.Lowest(axis) : grid.Highest(axis);
  }
  return SuitableWindowMs(spec, grid.At(slowest));
}

}  // namespace

void ChooseWindows(v1::JobSpec& spec) {
  if (!spec.parameters().window_ms().empty()) return;
  auto& windows = *spec.mutable_chosen()->mutable_window_ms();
  const Grid grid(spec.parameters());
  if (grid.size() > kMaxChosenPoints) {
    windows.Add(WindowOfSlowestPoint(spec, grid));
  } else {
    for (int64_t i = 0; i < grid.size(); ++i) windows.Add(SuitableWindowMs(spec, grid.At(i)));
    if (std::ranges::count(windows, windows[0]) == windows.size()) windows.Truncate(1);
  }
  spec.mutable_parameters()->add_window_ms(std::ranges::max(windows));
}

double DefaultDurationS(const v1::JobSpec& spec, double usual_s) {
  const auto& windows = spec.parameters().window_ms();
  if (windows.empty()) return usual_s;
  const double window_s = std::ranges::max(windows) / 1000;
  return RoundToDigits(
      spec.single_trial() ? window_s : std::max(usual_s, kFewestDefaultTrials * window_s), 12);
}

}  // namespace heminode::server
