#ifndef HEMINODE_SERVER_STORE_OUTCOMES_H_
#define HEMINODE_SERVER_STORE_OUTCOMES_H_

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/statistics/firing.h"
#include "heminode/threshold/threshold.h"
#include "server/store/store.h"

namespace heminode::server {

struct UnitFailure {
  std::string cause;
};

// How one unit of a job ended. It belongs to the job, and nothing done to the cache changes it.
struct Outcome {
  int64_t unit = 0;     // Its index in the job's plan.
  bool cached = false;  // The job simulated nothing for it.
  bool capped = false;  // It stopped at the longest duration, short of its precision.
  std::variant<Firing, Threshold, UnitFailure> value = {};
};

absl::Status InsertOutcome(Connection& connection, int64_t job, const Outcome& outcome);

// Those of the units from `begin` up to `end` that have ended, in order.
absl::StatusOr<std::vector<Outcome>> ReadOutcomes(const Store& store, int64_t job, int64_t begin,
                                                  int64_t end);
// For each of the job's `units`, whether it has ended.
absl::StatusOr<std::vector<bool>> ReadEndedUnits(const Store& store, int64_t job, int64_t units);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_OUTCOMES_H_
