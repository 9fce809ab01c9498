#ifndef HEMINODE_SERVER_PROCESS_STOP_SIGNAL_H_
#define HEMINODE_SERVER_PROCESS_STOP_SIGNAL_H_

#include "absl/synchronization/notification.h"

namespace heminode::server {

// Takes over SIGTERM and SIGINT, even for process 1, and is notified of the first. If the process
// has not ended four seconds later it is ended, which loses no more than a crash does. Call it
// once, before there is any other thread.
const absl::Notification& WatchForStopSignal();

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PROCESS_STOP_SIGNAL_H_
