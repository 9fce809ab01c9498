#ifndef HEMINODE_RUN_BATCH_H_
#define HEMINODE_RUN_BATCH_H_

#include <cstdint>

#include "heminode/run/unit.h"
#include "heminode/statistics/tally.h"

namespace heminode::internal {

// A simulation is divided into batches of independent trials. A batch's result depends only on the
// unit's key and these two numbers, so batches can be computed anywhere, in any order, and cached.
// A longer simulation shares every whole batch of a shorter one. A single trial is one batch.
// Otherwise, with a stimulus, each trial measures exactly one window.
struct Batch {
  int64_t index = 0;
  int64_t duration_us = 0;  // Measured, over all its trials.

  friend bool operator==(const Batch&, const Batch&) = default;
};

// `duration_s` must be from kMinDurationS to kMaxDurationS.
inline constexpr double kMinDurationS = 1e-3;
inline constexpr double kMaxDurationS = 1e9;
// The number of trials with a stimulus: the nearest whole number of windows, and at least 1.
int64_t WindowCount(double duration_s, double window_ms);
int64_t BatchCount(const Unit& unit, double duration_s);
Batch BatchAt(const Unit& unit, double duration_s, int64_t index);

// The lanes of the widest vector on any machine, and the number of lanes that is best for the unit.
inline constexpr int32_t kWidestVector = 16;
int32_t LanesSteppedTogether(const Unit& unit);

// A batch's trial numbers continue from those of the batches before it.
struct Trials {
  int64_t first = 0;
  int32_t count = 0;
  double duration_ms = 0;  // Of each one's measured window.
};
Trials TrialsOf(const Unit& unit, Batch batch);

// The time that one typical core needs, to within a factor of about two.
double ExpectedCoreSeconds(const Unit& unit, Batch batch);
double ExpectedCoreSeconds(const Unit& unit, double duration_s);

// A simulation that stops at a precision proceeds in rounds. Start with an empty tally and `done_s`
// 0. Simulate to the duration returned, merge all its batches in order, and call again. A result
// equal to `done_s` means stop. The rounds depend only on the results. Not for single-trial units.
double NextDuration(const Unit& unit, const Tally& tally, double done_s, double precision,
                    double max_duration_s);
// Whether the rate's relative standard error is known to be within `precision`.
bool MeetsPrecision(const Tally& tally, double precision);

}  // namespace heminode::internal

#endif  // HEMINODE_RUN_BATCH_H_
