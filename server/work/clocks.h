#ifndef HEMINODE_SERVER_WORK_CLOCKS_H_
#define HEMINODE_SERVER_WORK_CLOCKS_H_

#include <ctime>

#include "absl/time/time.h"

namespace heminode::server {

inline absl::Duration ReadClock(clockid_t clock) {
  timespec time = {};
  clock_gettime(clock, &time);
  return absl::DurationFromTimespec(time);
}

// From an arbitrary start. Unlike the date, it never jumps.
inline absl::Duration SteadyTime() { return ReadClock(CLOCK_MONOTONIC); }

// The core time that the calling thread has used.
inline double ThreadCoreSeconds() {
  return absl::ToDoubleSeconds(ReadClock(CLOCK_THREAD_CPUTIME_ID));
}

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_WORK_CLOCKS_H_
