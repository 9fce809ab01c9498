#ifndef HEMINODE_SERVER_QUEUE_COVERAGE_H_
#define HEMINODE_SERVER_QUEUE_COVERAGE_H_

#include "absl/status/statusor.h"
#include "server/store/store.h"
#include "server/work/work.h"

namespace heminode::server {

// How much of a unit the cache holds.
struct Coverage {
  bool complete = false;      // A job would simulate nothing for it.
  double missing_core_s = 0;  // The expected core time of the rest.
};

// Takes about ten microseconds for each batch that is cached.
absl::StatusOr<Coverage> CheckCoverage(const Store& store, const WorkPtr& work);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_COVERAGE_H_
