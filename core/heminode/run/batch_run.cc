#include "heminode/run/batch_run.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/kernel/lanes.h"
#include "heminode/kernel/spike_detector.h"
#include "heminode/kernel/stepper.h"
#include "heminode/numerics/random.h"
#include "heminode/run/seeds.h"
#include "heminode/run/silence.h"
#include "heminode/run/voltage_sampler.h"
#include "heminode/statistics/trial_tally.h"
#include "heminode/status_macros.h"
#include "heminode/stimulus/rows.h"

namespace heminode::internal {
namespace {

constexpr size_t kMaxHeldVoltages = 1 << 18;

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

// Few enough steps that their rows stay in the L1 cache, and that Advance can stop on time.
int32_t StepsPerRound(const Unit& unit, const Trials& trials) {
  const size_t by_cache = 2048 / std::min(Stepper::RowLength(trials.count), kMaxGroupLanes);
  const size_t by_time = 1 + 50'000 / unit.circuit().compartments.size();
  return static_cast<int32_t>(std::min(by_cache, by_time));
}

// Spikes only a few steps apart are numerical oscillations, or noise too fast for the step.
absl::Status CheckResolved(const Firing& firing, const Scheme& scheme) {
  constexpr double kFewestStepsBetweenSpikes = 10;
  if (firing.spikes < 3 || firing.rate_hz * scheme.dt_ms * kFewestStepsBetweenSpikes < 1000) {
    return absl::OkStatus();
  }
  return absl::OutOfRangeError(
      absl::StrFormat("the root crossed the spike level at %.0f Hz, which a step of %g us cannot "
                      "resolve; shorten dt_us",
                      firing.rate_hz, 1000 * scheme.dt_ms));
}

}  // namespace

struct BatchRun::State {
  State(const Unit& unit, Batch batch, Recording recording)
      : unit(unit),
        batch(batch),
        recording(std::move(recording)),
        scheme(SchemeOf(unit.parameters())),
        trials(TrialsOf(unit, batch)),
        window(WindowOf(unit, batch, trials)),
        total_steps(static_cast<int64_t>((window.start_ms + window.duration_ms) / scheme.dt_ms) +
                    2),
        seeds(TrialSeeds(unit, trials)),
        stimulus(StimulusRowsOf(unit, trials)),
        stepper(Stepper::Create(unit.circuit(), scheme, seeds, stimulus.get())),
        rest(RestingVoltage(scheme.membrane)),
        detector(
            trials.count,
            LevelsForSteps(unit.parameters().detection, unit.circuit().compartments[0], scheme),
            rest),
        sampler(this->recording.compartments.size(), rest, window.start_ms / scheme.dt_ms,
                this->recording.interval_ms / scheme.dt_ms,
                SampleCount(this->recording, window.duration_ms)),
        tallies(trials.count, TrialTally(window)),
        spikes(trials.count) {}

  // Ties a checkpoint to its unit, batch and recording.
  uint64_t Identity() const {
    std::string bytes;
    AppendBytes(bytes, seeds[0], trials.count, batch.duration_us, recording.interval_ms);
    AppendAllBytes(bytes, recording.compartments);
    return SeedFrom(bytes);
  }

  const Unit unit;
  const Batch batch;
  const Recording recording;
  const Scheme scheme;
  const Trials trials;
  const Window window;
  const int64_t total_steps;
  const std::vector<uint64_t> seeds;
  const std::unique_ptr<const StimulusRows> stimulus;
  const std::unique_ptr<Stepper> stepper;
  const double rest;
  SpikeDetector detector;
  VoltageSampler sampler;
  std::vector<TrialTally> tallies;
  std::vector<std::vector<double>> spikes;
  SilenceWatcher silence;
  bool fired = false;  // In the measured window. Only used to skip `silence`.
};

BatchRun::BatchRun(const Unit& unit, Batch batch, Recording recording)
    : state_(std::make_unique<State>(unit, batch, std::move(recording))) {}
BatchRun::BatchRun(BatchRun&&) noexcept = default;
BatchRun& BatchRun::operator=(BatchRun&&) noexcept = default;
BatchRun::~BatchRun() = default;

absl::Status BatchRun::Advance(double core_s) {
  State& s = *state_;
  const auto start = std::chrono::steady_clock::now();
  const auto time_is_up = [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() >=
           core_s;
  };
  const size_t round = StepsPerRound(s.unit, s.trials);
  const auto rounds_between_clocks =
      static_cast<int64_t>(1 + 4096 / (round * s.unit.circuit().compartments.size()));
  const auto root = hwy::AllocateAligned<float>(round * Stepper::RowLength(s.trials.count));
  std::fill_n(root.get(), round * Stepper::RowLength(s.trials.count), 0.0F);
  std::vector<float> probed(round * s.recording.compartments.size());
  std::vector<Crossing> crossings;
  for (int64_t rounds = 1; !done(); ++rounds) {
    const int64_t before = s.detector.steps_scanned();
    const auto steps = static_cast<int32_t>(std::min<int64_t>(round, s.total_steps - before));
    HEMINODE_RETURN_IF_ERROR(
        s.stepper->Advance(steps, root.get(), s.recording.compartments, probed.data()));
    s.sampler.Add(probed.data(), before, steps);
    crossings.clear();
    s.detector.Scan(root.get(), steps, crossings);
    for (const auto& [lane, step] : crossings) {
      const double time_ms = step * s.scheme.dt_ms;
      if (!s.tallies[lane].AddSpike(time_ms)) continue;
      s.fired = true;
      if (s.recording.spikes) s.spikes[lane].push_back(time_ms - s.window.start_ms);
    }
    if (!s.fired && static_cast<double>(before) * s.scheme.dt_ms >= s.window.start_ms) {
      s.silence.Add(root.get(), steps, s.trials.count, before);
    }
    if (s.sampler.held() >= kMaxHeldVoltages) break;
    if (rounds % rounds_between_clocks == 0 && time_is_up()) break;
  }
  return done() ? CheckResolved(tally().Estimate(), s.scheme) : absl::OkStatus();
}

bool BatchRun::done() const { return state_->detector.steps_scanned() >= state_->total_steps; }

double BatchRun::progress() const {
  return static_cast<double>(state_->detector.steps_scanned()) /
         static_cast<double>(state_->total_steps);
}

std::vector<SpikeTimes> BatchRun::TakeSpikes() {
  std::vector<SpikeTimes> taken;
  for (int32_t lane = 0; lane < state_->trials.count; ++lane) {
    if (state_->spikes[lane].empty()) continue;
    taken.push_back({state_->trials.first + lane, std::exchange(state_->spikes[lane], {})});
  }
  return taken;
}

std::vector<float> BatchRun::TakeVoltages() { return state_->sampler.Take(); }

Tally BatchRun::tally() const {
  Tally tally;
  for (const TrialTally& trial : state_->tallies) tally.Merge(trial.Finish());
  if (tally.Estimate().spikes == 0)
    tally.set_zero_rate_reason(state_->silence.Explain(state_->unit));
  return tally;
}

std::string BatchRun::Checkpoint() const {
  std::string bytes;
  AppendBytes(bytes, state_->Identity());
  state_->stepper->Save(bytes);
  state_->detector.Save(bytes);
  state_->sampler.Save(bytes);
  for (const TrialTally& trial : state_->tallies) trial.Save(bytes);
  state_->silence.Save(bytes);
  AppendBytes(bytes, SeedFrom(bytes));
  return bytes;
}

absl::Status BatchRun::Restore(std::string_view checkpoint) {
  auto state = std::make_unique<State>(state_->unit, state_->batch, state_->recording);
  ByteReader reader(checkpoint);
  uint64_t identity = 0;
  uint64_t checksum = 0;
  reader.Read(identity);
  state->stepper->Load(reader);
  state->detector.Load(reader);
  state->sampler.Load(reader);
  for (TrialTally& trial : state->tallies) trial.Load(reader);
  // A checkpoint from version 0.1 ends without this part.
  if (reader.remaining() > sizeof checksum) state->silence.Load(reader);
  reader.Read(checksum);
  if (!reader.complete() || identity != state->Identity() ||
      checksum != SeedFrom(checkpoint.substr(0, checkpoint.size() - sizeof checksum))) {
    return absl::DataLossError("the checkpoint is damaged, or belongs to another simulation");
  }
  state_ = std::move(state);
  return absl::OkStatus();
}

std::string_view VectorTarget() { return LaneTarget(); }

}  // namespace heminode::internal
