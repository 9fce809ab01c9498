#include "heminode/response/stimulus_analysis.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "heminode/numerics/portable_math.h"
#include "heminode/stimulus/band_noise.h"
#include "heminode/stimulus/polyline.h"

namespace heminode::internal {
namespace {

// The last time at which the waveform still has its first value. Absent if it is constant.
std::optional<double> WaveformOnsetMs(const Waveform& waveform) {
  const std::span<const double> values = waveform.values();
  const auto change = std::ranges::find_if(values, [&](double v) { return v != values.front(); });
  if (change == values.end()) return std::nullopt;
  return waveform.times_ms()[change - values.begin() - 1];
}

void SetOnset(double onset_ms, Analysis& analysis) {
  analysis.onset_ms = onset_ms;
  analysis.peak = TimeSpan{onset_ms, analysis.window_ms};
  if (onset_ms > 0) analysis.baseline = TimeSpan{0, onset_ms};
}

}  // namespace

double SuitableBinMs(const Stimulus& s) {
  constexpr double kMostDefaultBins = 2000;
  double widest_ms = s.window_ms / 80;
  if (s.kind == StimulusKind::kStep) widest_ms = std::min(widest_ms, s.hold_ms / 4);
  if (s.kind == StimulusKind::kRamp) widest_ms = std::min(widest_ms, (s.rise_ms + s.hold_ms) / 4);
  if (s.kind == StimulusKind::kSine) widest_ms = std::min(s.window_ms / 20, 100 / s.frequency_hz);
  if (s.kind == StimulusKind::kNoise || s.kind == StimulusKind::kStatic)
    widest_ms = s.window_ms / 20;
  double bin_ms = 0;
  for (int64_t decade_us = 1;; decade_us *= 10) {
    for (const int64_t factor : {1, 2, 5}) {
      const double next_ms = static_cast<double>(factor * decade_us) / 1000;
      if (next_ms > widest_ms * (1 + 1e-9) && bin_ms * kMostDefaultBins >= s.window_ms)
        return bin_ms;
      bin_ms = next_ms;
    }
  }
}

Analysis AnalysisOf(const Stimulus& s, double bin_ms, bool random) {
  Analysis analysis = {.window_ms = s.window_ms, .bin_ms = bin_ms, .random = random};
  switch (s.kind) {
    case StimulusKind::kStep:
    case StimulusKind::kRamp: {
      SetOnset(s.onset_ms, analysis);
      const double start_ms = s.onset_ms + (s.kind == StimulusKind::kRamp ? s.rise_ms : 0);
      const double end_ms = std::min(start_ms + s.hold_ms, s.window_ms);
      const double middle_ms = (start_ms + end_ms) / 2;
      if (middle_ms < end_ms) analysis.sustained = TimeSpan{middle_ms, end_ms};
      break;
    }
    case StimulusKind::kWaveform:
      SetOnset(WaveformOnsetMs(*s.waveform).value_or(0), analysis);
      break;
    case StimulusKind::kSine:
      analysis.frequency_hz = s.frequency_hz;
      analysis.amplitude = s.amplitude;
      break;
    case StimulusKind::kNoise:
      analysis.harmonics = static_cast<int32_t>(HarmonicCount(s));
      analysis.amplitude = HarmonicAmplitude(s);
      break;
    case StimulusKind::kStatic:
      analysis.count_information = true;
      break;
    case StimulusKind::kNone:
      break;
  }
  return analysis;
}

std::optional<double> MeanStimulus(const Stimulus& s, TimeSpan span) {
  if (s.kind == StimulusKind::kNoise || s.kind == StimulusKind::kStatic) return std::nullopt;
  if (s.kind == StimulusKind::kSine) {
    const double half_turns = s.frequency_hz * span.length_ms() / 2000;
    const double middle_turns = s.frequency_hz * span.start_ms / 1000 + half_turns;
    return s.amplitude * CosSinOfTurns(middle_turns).sin * CosSinOfTurns(half_turns).sin /
           (2 * std::numbers::pi * half_turns);
  }
  float mean = 0;
  Polyline(s).StepMeans(span.length_ms(), -span.start_ms, 0, {&mean, 1});
  return mean;
}

}  // namespace heminode::internal
