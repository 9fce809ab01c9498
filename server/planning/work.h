#ifndef HEMINODE_SERVER_PLANNING_WORK_H_
#define HEMINODE_SERVER_PLANNING_WORK_H_

#include <optional>
#include <string>
#include <variant>

#include "heminode/model/parameters.h"
#include "heminode/run/batch_run.h"
#include "heminode/run/unit.h"
#include "heminode/tree/tree.h"

namespace heminode::server {

// A run of a firing, spikes or trace job.
struct FiringWork {
  Unit unit;
  // The time to measure or, with a precision, the most to spend on reaching it.
  double duration_s = 0;
  std::optional<double> precision = std::nullopt;
  internal::Recording recording = {};
};

// The arguments of FindThreshold.
struct ThresholdWork {
  Tree tree;
  Parameters parameters;
};

// What one unit of a job asks for, in core types.
struct Work {
  std::variant<FiringWork, ThresholdWork> task;
  // The 32 bytes of the SHA-256 of Unit::Key or ThresholdKey. Duration, precision and recording are
  // not in it, so runs that differ only in those can share batches.
  std::string key;
  // On one typical core, with nothing cached. For a run to a precision it is a guess.
  double expected_core_s = 0;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_WORK_H_
