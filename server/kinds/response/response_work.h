#ifndef HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_WORK_H_
#define HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_WORK_H_

#include "heminode/run/unit.h"
#include "server/work/work.h"

namespace heminode::server {

// `unit` must have a stimulus, and must not be a single trial.
WorkPtr MakeResponseWork(Unit unit, double duration_s, double bin_ms);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_WORK_H_
