#include "server/store/recording_holds.h"

#include "server/sync/locks.h"

namespace heminode::server {

RecordingHold RecordingHolds::Hold(int64_t recording) {
  {
    MutexLock lock(mutex_);
    ++counts_[recording];
  }
  return {new int64_t(recording), [this](const int64_t* held) {
            MutexLock lock(mutex_);
            if (--counts_[*held] == 0) counts_.erase(*held);
            delete held;
          }};
}

bool RecordingHolds::IsHeld(int64_t recording) const {
  MutexLock lock(mutex_);
  return counts_.contains(recording);
}

}  // namespace heminode::server
