#include "heminode/run/batch_state.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/numerics/random.h"
#include "heminode/run/seeds.h"
#include "heminode/run/shared_lanes.h"
#include "heminode/stimulus/rows.h"

namespace heminode::internal {
namespace {

std::vector<uint64_t> TrialSeeds(const Unit& unit, const Trials& trials) {
  const uint64_t seed = UnitSeed(unit);
  std::vector<uint64_t> seeds(trials.count);
  for (int32_t i = 0; i < trials.count; ++i) seeds[i] = SeedFrom(seed, trials.first + i);
  return seeds;
}

std::unique_ptr<const StimulusRows> StimulusRowsOf(const Unit& unit, const Trials& trials) {
  if (!unit.parameters().stimulus.present()) return nullptr;
  return MakeStimulusRows(StimuliOf(unit), {.first = trials.first,
                                            .count = trials.count,
                                            .dt_ms = SchemeOf(unit.parameters()).dt_ms,
                                            .discard_ms = unit.parameters().discard_ms});
}

Window WindowOf(const Unit& unit, Batch batch, const Trials& trials) {
  double simulation_ms = static_cast<double>(batch.duration_us) / 1000;
  if (batch.index > 0) {
    const Batch whole = BatchAt(unit, kMaxDurationS, 0);
    simulation_ms += static_cast<double>(batch.index * whole.duration_us) / 1000;
  }
  return {.start_ms = unit.parameters().discard_ms,
          .duration_ms = trials.duration_ms,
          .simulation_ms = simulation_ms,
          .noisy = TrialsDiffer(unit),
          .steady = !unit.parameters().stimulus.present()};
}

int64_t SampleCount(const Recording& recording, double duration_ms) {
  if (recording.compartments.empty()) return 0;
  // A sample that is inside the window only because of rounding is left out.
  return static_cast<int64_t>(std::ceil(duration_ms / recording.interval_ms * (1 - 1e-12)));
}

}  // namespace

BatchState::BatchState(const Unit& unit, Batch batch, Recording recording)
    : unit(unit),
      batch(batch),
      recording(std::move(recording)),
      scheme(SchemeOf(unit.parameters())),
      trials(TrialsOf(unit, batch)),
      window(WindowOf(unit, batch, trials)),
      total_steps(static_cast<int64_t>((window.start_ms + window.duration_ms) / scheme.dt_ms) + 2),
      seeds(TrialSeeds(unit, trials)),
      stimulus(StimulusRowsOf(unit, trials)),
      stepper(CanShareLanes(unit, batch, this->recording) ? nullptr : MakeStepper()),
      rest(RestingVoltage(scheme.membrane)),
      detector(trials.count,
               LevelsForSteps(unit.parameters().detection, unit.circuit().compartments[0], scheme),
               rest),
      sampler(this->recording.compartments.size(), rest, window.start_ms / scheme.dt_ms,
              this->recording.interval_ms / scheme.dt_ms,
              SampleCount(this->recording, window.duration_ms)),
      tallies(trials.count, TrialTally(window)),
      spikes(trials.count) {}

uint64_t BatchState::Identity() const {
  std::string bytes;
  AppendBytes(bytes, seeds[0], trials.count, batch.duration_us, recording.interval_ms);
  AppendAllBytes(bytes, recording.compartments);
  return SeedFrom(bytes);
}

std::unique_ptr<Stepper> BatchState::MakeStepper() const {
  return Stepper::Create(unit.circuit(), scheme, seeds, stimulus.get());
}

void BatchState::Observe(const float* root, int32_t steps, int32_t row_length) {
  const int64_t before = detector.steps_scanned();
  crossings.clear();
  detector.Scan(root, steps, row_length, crossings);
  for (const auto& [lane, step] : crossings) {
    const double time_ms = step * scheme.dt_ms;
    if (!tallies[lane].AddSpike(time_ms)) continue;
    fired = true;
    if (recording.spikes) spikes[lane].push_back(time_ms - window.start_ms);
  }
  if (fired) return;
  const auto first_measured = static_cast<int64_t>(window.start_ms / scheme.dt_ms);
  const auto skipped = static_cast<int32_t>(std::clamp<int64_t>(first_measured - before, 0, steps));
  silence.Add(root + ptrdiff_t{skipped} * row_length, steps - skipped, row_length, trials.count,
              before + skipped);
}

Tally BatchState::tally() const {
  Tally tally;
  for (const TrialTally& trial : tallies) tally.Merge(trial.Finish());
  if (tally.Estimate().spikes == 0) tally.set_zero_rate_reason(silence.Explain(unit));
  return tally;
}

// Spikes only a few steps apart are numerical oscillations, or noise too fast for the step.
absl::Status BatchState::CheckResolved() const {
  constexpr double kFewestStepsBetweenSpikes = 10;
  if (steps_left() > 0) return absl::OkStatus();
  const Firing firing = tally().Estimate();
  if (firing.spikes < 3 || firing.rate_hz * scheme.dt_ms * kFewestStepsBetweenSpikes < 1000) {
    return absl::OkStatus();
  }
  return absl::OutOfRangeError(
      absl::StrFormat("the root crossed the spike level at %.0f Hz, which a step of %g us cannot "
                      "resolve; shorten dt_us",
                      firing.rate_hz, 1000 * scheme.dt_ms));
}

}  // namespace heminode::internal
