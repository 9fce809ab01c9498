#ifndef HEMINODE_SERVER_STORE_OUTCOMES_H_
#define HEMINODE_SERVER_STORE_OUTCOMES_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "server/store/store.h"
#include "server/work/outcome.h"

namespace heminode::server {

absl::Status InsertOutcome(Connection& connection, int64_t job, const Outcome& outcome);

// Those of the units from `begin` up to `end` that have ended, in order.
absl::StatusOr<std::vector<Outcome>> ReadOutcomes(const Store& store, int64_t job, int64_t begin,
                                                  int64_t end);
// For each of the job's `units`, whether it has ended.
absl::StatusOr<std::vector<bool>> ReadEndedUnits(const Store& store, int64_t job, int64_t units);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_OUTCOMES_H_
