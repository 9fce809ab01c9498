#ifndef HEMINODE_SERVER_WORK_OUTCOME_H_
#define HEMINODE_SERVER_WORK_OUTCOME_H_

#include <cstdint>
#include <optional>
#include <string>

#include "server/work/numbers.h"

namespace heminode::server {

// How one unit of a job ended. It belongs to the job, and nothing done to the cache changes it.
struct Outcome {
  int64_t unit = 0;     // Its index in the job's plan.
  bool cached = false;  // The job computed nothing for it.
  Numbers numbers = {};
  std::optional<std::string> error = std::nullopt;  // If the unit failed. It then has no numbers.
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_WORK_OUTCOME_H_
