#ifndef HEMINODE_RUN_SHARED_LANES_H_
#define HEMINODE_RUN_SHARED_LANES_H_

// A batch with only a few trials leaves most of a vector idle. Such batches can be computed side by
// side, even those of different units, if they have the same membrane, step and wiring. That
// changes no bit of their results.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "heminode/run/batch_run.h"

namespace heminode::internal {

bool CanShareLanes(const Unit& unit, Batch batch, const Recording& recording);

struct LaneSharing {
  uint64_t group = 0;        // Equal for batches that can share.
  int32_t lanes = 0;         // That this batch needs.
  int32_t vector_lanes = 0;  // Up to this many lanes take no longer than one.
  int32_t best_lanes = 0;    // More than this many are no faster for each lane.
};
// Absent if the batch cannot share, or has no need to.
std::optional<LaneSharing> LaneSharingOf(const Unit& unit, Batch batch, const Recording& recording);

// As BatchRun::Advance for each of the runs, in `core_s` for them all. It may return sooner, when
// many lanes have fallen idle. Returns each run's status. Runs that cannot share take turns.
std::vector<absl::Status> AdvanceTogether(std::span<BatchRun* const> runs, double core_s);

}  // namespace heminode::internal

#endif  // HEMINODE_RUN_SHARED_LANES_H_
