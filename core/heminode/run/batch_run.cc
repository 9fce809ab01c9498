#include "heminode/run/batch_run.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <utility>

#include "heminode/kernel/lanes.h"
#include "heminode/numerics/random.h"
#include "heminode/run/batch_state.h"
#include "heminode/run/shared_lanes.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

constexpr size_t kMaxHeldVoltages = 1 << 18;

// Few enough steps that their rows stay in the L1 cache, and that Advance can stop on time.
int32_t StepsPerRound(const Unit& unit, const Trials& trials) {
  const size_t by_cache = 2048 / std::min(Stepper::RowLength(trials.count), kMaxGroupLanes);
  const size_t by_time = 1 + 50'000 / unit.circuit().compartments.size();
  return static_cast<int32_t>(std::min(by_cache, by_time));
}

}  // namespace

BatchRun::BatchRun(const Unit& unit, Batch batch, Recording recording)
    : state_(std::make_unique<BatchState>(unit, batch, std::move(recording))) {}
BatchRun::BatchRun(BatchRun&&) noexcept = default;
BatchRun& BatchRun::operator=(BatchRun&&) noexcept = default;
BatchRun::~BatchRun() = default;

absl::Status BatchRun::Advance(double core_s) {
  BatchState& s = *state_;
  if (s.stepper == nullptr) return AdvanceTogether(std::array{this}, core_s)[0];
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
  for (int64_t rounds = 1; !done(); ++rounds) {
    const auto steps = static_cast<int32_t>(std::min<int64_t>(round, s.steps_left()));
    HEMINODE_RETURN_IF_ERROR(
        s.stepper->Advance(steps, root.get(), s.recording.compartments, probed.data()));
    s.sampler.Add(probed.data(), s.detector.steps_scanned(), steps);
    s.Observe(root.get(), steps, Stepper::RowLength(s.trials.count));
    if (s.sampler.held() >= kMaxHeldVoltages) break;
    if (rounds % rounds_between_clocks == 0 && time_is_up()) break;
  }
  return s.CheckResolved();
}

bool BatchRun::done() const { return state_->steps_left() <= 0; }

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

Tally BatchRun::tally() const { return state_->tally(); }

std::string BatchRun::Checkpoint() const {
  std::string bytes;
  AppendBytes(bytes, state_->Identity());
  if (state_->stepper != nullptr) {
    state_->stepper->Save(bytes);
  } else if (state_->saved_lanes.empty()) {
    state_->MakeStepper()->Save(bytes);
  } else {
    bytes += state_->saved_lanes;
  }
  state_->detector.Save(bytes);
  state_->sampler.Save(bytes);
  for (const TrialTally& trial : state_->tallies) trial.Save(bytes);
  state_->silence.Save(bytes);
  AppendBytes(bytes, SeedFrom(bytes));
  return bytes;
}

absl::Status BatchRun::Restore(std::string_view checkpoint) {
  auto state = std::make_unique<BatchState>(state_->unit, state_->batch, state_->recording);
  ByteReader reader(checkpoint);
  uint64_t identity = 0;
  uint64_t checksum = 0;
  reader.Read(identity);
  if (state->stepper != nullptr) {
    state->stepper->Load(reader);
  } else {
    const std::unique_ptr<Stepper> stepper = state->MakeStepper();
    stepper->Load(reader);
    stepper->Save(state->saved_lanes);
  }
  state->detector.Load(reader);
  state->sampler.Load(reader);
  for (TrialTally& trial : state->tallies) trial.Load(reader);
  state->silence.Load(reader);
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
