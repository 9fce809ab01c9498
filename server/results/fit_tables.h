#ifndef HEMINODE_SERVER_RESULTS_FIT_TABLES_H_
#define HEMINODE_SERVER_RESULTS_FIT_TABLES_H_

// The tables of a fit, each whole in one chunk. docs/fit.md describes their columns.

#include "absl/status/statusor.h"
#include "heminode/fit/census.h"
#include "heminode/fit/goodness_of_fit.h"
#include "heminode/v1/table.pb.h"

namespace heminode::server {

// It takes at most about 2 MB. If that leaves out the deepest generations, a note says so.
absl::StatusOr<v1::TableChunk> BranchingTable(const internal::Census& census);

absl::StatusOr<v1::TableChunk> ComparisonTable(const internal::GoodnessOfFit& fit);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_FIT_TABLES_H_
