#ifndef HEMINODE_SERVER_PROCESS_STOP_SIGNAL_H_
#define HEMINODE_SERVER_PROCESS_STOP_SIGNAL_H_

#include "absl/synchronization/notification.h"

namespace heminode::server {

// Handles SIGTERM and SIGINT, even as process 1. The result is notified at the first signal. If the
// process is still running four seconds later it exits at once, which loses no more than a crash.
// Call it once, before there is any other thread.
const absl::Notification& WatchForStopSignal();

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PROCESS_STOP_SIGNAL_H_
