#ifndef HEMINODE_SERVER_KINDS_THRESHOLD_THRESHOLD_WORK_H_
#define HEMINODE_SERVER_KINDS_THRESHOLD_THRESHOLD_WORK_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"
#include "server/work/work.h"

namespace heminode::server {

// The places of a search's outcome. Each is a current into the leaves, in µA/cm².
enum ThresholdPlace : uint8_t { kOnsetCurrent, kOffsetCurrent, kLimitCurrent, kThresholdPlaces };

absl::StatusOr<WorkPtr> MakeThresholdWork(Tree tree, Parameters parameters);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_THRESHOLD_THRESHOLD_WORK_H_
