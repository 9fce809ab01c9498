#include "heminode/run/batch.h"

#include <algorithm>
#include <cmath>

#include "heminode/kernel/lanes.h"
#include "heminode/kernel/stepper.h"

namespace heminode::internal {
namespace {

constexpr int64_t kShortestTrialUs = 900'000;
constexpr int32_t kWidestVector = 16;
// With fewer spikes, the standard error is itself too uncertain to stop on.
constexpr int64_t kFewestSpikesForPrecision = 30;

int64_t Microseconds(double seconds) { return std::llround(seconds * 1e6); }

bool UsesVectorKernel(const Unit& unit) { return IsVectorised(SchemeOf(unit.parameters())); }

int64_t WholeBatchUs(const Unit& unit) { return UsesVectorKernel(unit) ? 60'000'000 : 2'000'000; }

// Vectors that are stepped together share the cost of traversing the tree. That saves more than
// their extra discarded time costs, as long as they fit in the cache.
int32_t TrialsInWholeBatch(const Unit& unit) {
  if (unit.parameters().single_trial || !UsesVectorKernel(unit)) return 1;
  const size_t compartments = unit.circuit().compartments.size();
  return (compartments <= 4 ? 4 : compartments <= 512 ? 2 : 1) * kWidestVector;
}

}  // namespace

int64_t BatchCount(const Unit& unit, double duration_s) {
  if (unit.parameters().single_trial) return 1;
  return (Microseconds(duration_s) + WholeBatchUs(unit) - 1) / WholeBatchUs(unit);
}

Batch BatchAt(const Unit& unit, double duration_s, int64_t index) {
  if (unit.parameters().single_trial) return {0, Microseconds(duration_s)};
  const int64_t whole = WholeBatchUs(unit);
  return {index, std::min(whole, Microseconds(duration_s) - index * whole)};
}

Trials TrialsOf(const Unit& unit, Batch batch) {
  const int32_t most = TrialsInWholeBatch(unit);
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
  if (!UsesVectorKernel(unit)) return steps * compartments * 120e-9;
  const int32_t vectors = (trials.count + LanesInVector() - 1) / LanesInVector();
  return steps * vectors * (compartments + 1) * (compartments > 2000 ? 45e-9 : 30e-9);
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
