#ifndef HEMINODE_SERVER_KINDS_FIRING_FIRING_WORK_H_
#define HEMINODE_SERVER_KINDS_FIRING_FIRING_WORK_H_

#include <optional>

#include "heminode/run/batch_run.h"
#include "heminode/run/unit.h"
#include "heminode/statistics/firing.h"
#include "server/work/work.h"

namespace heminode::server {

// A simulation that measures how the root fires.
struct FiringRequest {
  Unit unit;
  // The time to measure or, with a precision, the most to spend on reaching it.
  double duration_s = 0;
  std::optional<double> precision = std::nullopt;
  internal::Recording recording = {};
};

WorkPtr MakeFiringWork(FiringRequest request);

struct FiringOutcome {
  Firing firing = {};
  bool capped = false;  // It stopped at the longest duration, short of its precision.
};

Numbers ToNumbers(const FiringOutcome& outcome);
FiringOutcome ToFiringOutcome(const Numbers& numbers);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_FIRING_FIRING_WORK_H_
