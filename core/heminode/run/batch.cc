#include "heminode/run/batch.h"

#include <algorithm>
#include <cmath>

#include "heminode/kernel/lanes.h"
#include "heminode/kernel/stepper.h"
#include "heminode/stimulus/band_noise.h"

namespace heminode::internal {
namespace {

constexpr int64_t kShortestTrialUs = 900'000;
// With fewer spikes, the standard error is itself too uncertain to stop on.
constexpr int64_t kFewestSpikesForPrecision = 30;

int64_t Microseconds(double seconds) { return std::llround(seconds * 1e6); }

bool UsesVectorKernel(const Unit& unit) { return IsVectorised(SchemeOf(unit.parameters())); }

// Whether each trial measures one window of a stimulus.
bool HasWindows(const Unit& unit) {
  return unit.parameters().stimulus.present() && !unit.parameters().single_trial;
}

int64_t WindowsUs(const Unit& unit, int64_t count) {
  return std::llround(static_cast<double>(count) * unit.parameters().stimulus.window_ms * 1000);
}

// Short trials are taken in greater numbers, so that a batch is about as much work as one without a
// stimulus. Memory limits the number.
int32_t WindowsInWholeBatch(const Unit& unit) {
  constexpr double kMostLanes = 512;
  constexpr double kMostLaneCompartments = 1 << 15;
  constexpr int64_t kMostKnots = 1 << 23;
  const Parameters& p = unit.parameters();
  const double simulated_ms = UsesVectorKernel(unit) ? 72'000 : 2200;
  const double wanted =
      std::min({simulated_ms / (p.discard_ms + p.stimulus.window_ms), kMostLanes,
                kMostLaneCompartments / static_cast<double>(unit.circuit().compartments.size())});
  const int32_t together = LanesSteppedTogether(unit);
  const int32_t count = together * std::max(1, static_cast<int32_t>(wanted) / together);
  if (p.stimulus.kind != StimulusKind::kNoise) return count;
  // Even the most harmonics leave room for one vector.
  const int64_t by_memory =
      kMostKnots / NoiseSplines::KnotCount(p.stimulus) / kWidestVector * kWidestVector;
  return static_cast<int32_t>(std::min<int64_t>(count, by_memory));
}

int32_t TrialsInWholeBatch(const Unit& unit) {
  if (unit.parameters().single_trial) return 1;
  return HasWindows(unit) ? WindowsInWholeBatch(unit) : LanesSteppedTogether(unit);
}

int64_t WholeBatchUs(const Unit& unit) {
  if (HasWindows(unit)) return WindowsUs(unit, WindowsInWholeBatch(unit));
  return UsesVectorKernel(unit) ? 60'000'000 : 2'000'000;
}

double SynthesisCoreSeconds(const Stimulus& stimulus, int32_t trials) {
  if (stimulus.kind != StimulusKind::kNoise) return 0;
  return static_cast<double>(NoiseSplines::KnotCount(stimulus)) * (60 + 8 * trials) * 1e-9;
}

}  // namespace

// Vectors that are stepped together share the cost of traversing the tree. That saves more than
// their extra discarded time costs, as long as they fit in the cache.
int32_t LanesSteppedTogether(const Unit& unit) {
  if (!UsesVectorKernel(unit)) return 1;
  const size_t compartments = unit.circuit().compartments.size();
  return (compartments <= 4 ? 4 : compartments <= 512 ? 2 : 1) * kWidestVector;
}

int64_t WindowCount(double duration_s, double window_ms) {
  return std::max<int64_t>(1, std::llround(1000 * duration_s / window_ms));
}

int64_t BatchCount(const Unit& unit, double duration_s) {
  if (unit.parameters().single_trial) return 1;
  if (HasWindows(unit)) {
    const int64_t windows = WindowCount(duration_s, unit.parameters().stimulus.window_ms);
    return 1 + (windows - 1) / WindowsInWholeBatch(unit);
  }
  return (Microseconds(duration_s) + WholeBatchUs(unit) - 1) / WholeBatchUs(unit);
}

Batch BatchAt(const Unit& unit, double duration_s, int64_t index) {
  if (unit.parameters().single_trial) return {0, Microseconds(duration_s)};
  if (HasWindows(unit)) {
    const int64_t windows = WindowCount(duration_s, unit.parameters().stimulus.window_ms);
    const int64_t most = WindowsInWholeBatch(unit);
    return {index, WindowsUs(unit, std::min(most, windows - index * most))};
  }
  const int64_t whole = WholeBatchUs(unit);
  return {index, std::min(whole, Microseconds(duration_s) - index * whole)};
}

Trials TrialsOf(const Unit& unit, Batch batch) {
  const int32_t most = TrialsInWholeBatch(unit);
  if (HasWindows(unit)) {
    const double window_ms = unit.parameters().stimulus.window_ms;
    const int64_t count = WindowCount(static_cast<double>(batch.duration_us) / 1e6, window_ms);
    return {batch.index * most, static_cast<int32_t>(std::min<int64_t>(count, most)), window_ms};
  }
  auto count =
      static_cast<int32_t>(std::clamp<int64_t>(batch.duration_us / kShortestTrialUs, 1, most));
  if (count > kWidestVector) count -= count % kWidestVector;
  return {.first = batch.index * most,
          .count = count,
          .duration_ms = static_cast<double>(batch.duration_us) / 1000 / count};
}

double ExpectedCoreSeconds(const Unit& unit, Batch batch) {
  const Trials trials = TrialsOf(unit, batch);
  const double steps = (unit.parameters().discard_ms + trials.duration_ms) * 1000 / unit.dt_us();
  const auto compartments = static_cast<double>(unit.circuit().compartments.size());
  const double synthesis_s = SynthesisCoreSeconds(unit.parameters().stimulus, trials.count);
  if (!UsesVectorKernel(unit)) return synthesis_s + steps * trials.count * compartments * 120e-9;
  const int32_t vectors = (trials.count + LanesInVector() - 1) / LanesInVector();
  return synthesis_s + steps * vectors * (compartments + 1) * (compartments > 2000 ? 45e-9 : 30e-9);
}

double ExpectedCoreSeconds(const Unit& unit, double duration_s) {
  const int64_t last = BatchCount(unit, duration_s) - 1;
  return static_cast<double>(last) * ExpectedCoreSeconds(unit, BatchAt(unit, duration_s, 0)) +
         ExpectedCoreSeconds(unit, BatchAt(unit, duration_s, last));
}

bool MeetsPrecision(const Tally& tally, double precision) {
  const Firing firing = tally.Estimate();
  if (!firing.rate_se_hz) return false;
  if (*firing.rate_se_hz == 0) return true;  // Without noise, more trials would be the same.
  return firing.spikes >= kFewestSpikesForPrecision &&
         *firing.rate_se_hz <= precision * firing.rate_hz;
}

double NextDuration(const Unit& unit, const Tally& tally, double done_s, double precision,
                    double max_duration_s) {
  const double whole_s = static_cast<double>(WholeBatchUs(unit)) / 1e6;
  if (done_s == 0) return std::min(whole_s, max_duration_s);
  if (done_s >= max_duration_s || MeetsPrecision(tally, precision)) return done_s;
  // The error falls as the square root of the duration. Growth is limited, because early estimates
  // are rough.
  const Firing firing = tally.Estimate();
  double growth = 4;
  if (firing.spikes >= kFewestSpikesForPrecision && firing.rate_se_hz) {
    const double excess = *firing.rate_se_hz / (precision * firing.rate_hz);
    growth = std::min(growth, excess * excess);
  }
  const double batches = std::ceil(done_s * growth / whole_s);
  return std::min(max_duration_s, std::max(batches * whole_s, done_s + whole_s));
}

}  // namespace heminode::internal
