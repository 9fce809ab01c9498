#include "heminode/stimulus/resolution.h"

#include "absl/strings/str_format.h"
#include "heminode/stimulus/band_noise.h"

namespace heminode::internal {
namespace {

// Values are rounded to 12 digits, so limits are this much looser.
constexpr double kRoundingSlack = 1 + 1e-9;
constexpr double kFewestStepsInPeriod = 10;

absl::Status CheckNoiseFitsWindow(const Stimulus& s) {
  const int64_t harmonics = HarmonicCount(s);
  if (harmonics < 2) {
    return absl::InvalidArgumentError(
        absl::StrFormat("a window of %g ms cannot resolve noise with a cutoff of %g Hz, since it "
                        "must hold at least "
                        "two periods of the cutoff; raise window_ms to %g or more",
                        s.window_ms, s.cutoff_hz, 2000 / s.cutoff_hz));
  }
  if (harmonics <= kMaxHarmonics) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "noise with a cutoff of %g Hz has %d harmonics in a window of %g ms, and the limit is %d; "
      "lower window_ms or cutoff_hz",
      s.cutoff_hz, harmonics, s.window_ms, kMaxHarmonics));
}

absl::Status CheckStepsInPeriod(const char* name, double hz, double dt_us) {
  const double longest_us = 1e6 / hz / kFewestStepsInPeriod;
  if (dt_us <= longest_us * kRoundingSlack) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "a step of %g us cannot resolve a %s of %g Hz, since a period needs at least %g steps; "
      "lower dt_us to %g or less, or leave it out",
      dt_us, name, hz, kFewestStepsInPeriod, longest_us));
}

absl::Status CheckLastsOneStep(const char* name, double ms, double dt_us) {
  if (ms == 0 || dt_us <= 1000 * ms * kRoundingSlack) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("a step of %g us cannot resolve a %s of %g ms; lower dt_us to %g or less",
                      dt_us, name, ms, 1000 * ms));
}

}  // namespace

absl::Status CheckFitsWindow(const Stimulus& s) {
  switch (s.kind) {
    case StimulusKind::kStep:
    case StimulusKind::kRamp:
      if (s.hold_ms == 0 && (s.kind == StimulusKind::kStep || s.rise_ms == 0)) {
        return absl::InvalidArgumentError("the stimulus has no length; raise hold_ms above 0");
      }
      if (s.onset_ms < s.window_ms) break;
      return absl::InvalidArgumentError(
          absl::StrFormat("the stimulus starts at %g ms, but the window ends at %g ms; lower "
                          "onset_ms or raise window_ms",
                          s.onset_ms, s.window_ms));
    case StimulusKind::kSine:
      if (s.frequency_hz * s.window_ms * kRoundingSlack >= 1000) break;
      return absl::InvalidArgumentError(
          absl::StrFormat("a sine of %g Hz has a period of %g ms, which is longer than the window "
                          "of %g ms; raise window_ms, or leave it out",
                          s.frequency_hz, 1000 / s.frequency_hz, s.window_ms));
    case StimulusKind::kNoise:
      return CheckNoiseFitsWindow(s);
    case StimulusKind::kWaveform:
      if (s.waveform->times_ms().back() <= s.window_ms * kRoundingSlack) break;
      if (s.waveform->times_ms().back() > Stimulus::kMaxWindowMs) {
        return absl::InvalidArgumentError(
            absl::StrFormat("the waveform lasts until %.12g ms, and the limit is %g ms; check the "
                            "unit of its times, and that they start near 0",
                            s.waveform->times_ms().back(), Stimulus::kMaxWindowMs));
      }
      return absl::InvalidArgumentError(
          absl::StrFormat("the waveform lasts until %.12g ms, but the window ends at %.12g ms; "
                          "raise window_ms, or leave it out",
                          s.waveform->times_ms().back(), s.window_ms));
    default:
      break;
  }
  return absl::OkStatus();
}

absl::Status CheckStepResolves(const Stimulus& s, double dt_us) {
  switch (s.kind) {
    case StimulusKind::kRamp:
      if (absl::Status rise = CheckLastsOneStep("rise", s.rise_ms, dt_us); !rise.ok()) return rise;
      [[fallthrough]];
    case StimulusKind::kStep:
      return CheckLastsOneStep("hold", s.hold_ms, dt_us);
    case StimulusKind::kSine:
      return CheckStepsInPeriod("frequency", s.frequency_hz, dt_us);
    case StimulusKind::kNoise:
      return CheckStepsInPeriod("cutoff", s.cutoff_hz, dt_us);
    default:
      return absl::OkStatus();
  }
}

absl::Status CheckStepResolvesWaveform(double lost_share, double dt_us) {
  constexpr double kMostLostShare = 0.2;
  if (lost_share <= kMostLostShare) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "a step of %g us cannot resolve the waveform, which has %.0f%% of its variance within single "
      "steps; check the unit of its times, smooth it, or lower dt_us",
      dt_us, 100 * lost_share));
}

}  // namespace heminode::internal
