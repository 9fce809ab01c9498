#ifndef HEMINODE_SERVER_STORE_RECORDING_HOLDS_H_
#define HEMINODE_SERVER_STORE_RECORDING_HOLDS_H_

#include <cstdint>
#include <memory>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/synchronization/mutex.h"

namespace heminode::server {

// Points to the id of a recording, and keeps that recording from being deleted.
using RecordingHold = std::shared_ptr<const int64_t>;

// The recordings that running work uses. The database may not refer to them yet: a job links to a
// recording only when its unit ends. Thread-safe, and must outlive its holds.
class RecordingHolds {
 public:
  RecordingHold Hold(int64_t recording);
  bool IsHeld(int64_t recording) const;

 private:
  mutable absl::Mutex mutex_;
  absl::flat_hash_map<int64_t, int64_t> counts_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_RECORDING_HOLDS_H_
