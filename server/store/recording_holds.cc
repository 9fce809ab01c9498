#include "server/store/recording_holds.h"

namespace heminode::server {

RecordingHold RecordingHolds::Hold(int64_t recording) {
  {
    absl::MutexLock lock(&mutex_);
    ++counts_[recording];
  }
  return {new int64_t(recording), [this](const int64_t* held) {
            absl::MutexLock lock(&mutex_);
            if (--counts_[*held] == 0) counts_.erase(*held);
            delete held;
          }};
}

bool RecordingHolds::IsHeld(int64_t recording) const {
  absl::MutexLock lock(&mutex_);
  return counts_.contains(recording);
}

}  // namespace heminode::server
