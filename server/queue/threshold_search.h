#ifndef HEMINODE_SERVER_QUEUE_THRESHOLD_SEARCH_H_
#define HEMINODE_SERVER_QUEUE_THRESHOLD_SEARCH_H_

#include <optional>
#include <thread>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "heminode/threshold/threshold.h"
#include "server/planning/work.h"

namespace heminode::server {

// FindThreshold in slices. The search keeps its place on the stack of a thread of its own, which
// runs only while a worker waits in Advance, so it adds nothing to the cores in use.
class ThresholdSearch {
 public:
  // `work` must outlive the search.
  explicit ThresholdSearch(const ThresholdWork& work);
  // Gives up a search that has not ended.
  ~ThresholdSearch();

  // Searches for about `time`, and returns the result if that was enough.
  std::optional<absl::StatusOr<Threshold>> Advance(absl::Duration time);
  // Spent so far.
  double core_s() const;

 private:
  void Search(const ThresholdWork& work);
  // Waits out a pause, and says whether the search is still wanted.
  bool KeepGoing();

  mutable absl::Mutex mutex_;
  absl::CondVar changed_;
  bool running_ ABSL_GUARDED_BY(mutex_) = false;
  bool given_up_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Duration pause_time_ ABSL_GUARDED_BY(mutex_) = absl::InfiniteDuration();  // Steady time.
  double core_s_ ABSL_GUARDED_BY(mutex_) = 0;
  std::optional<absl::StatusOr<Threshold>> result_ ABSL_GUARDED_BY(mutex_);
  std::thread thread_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_THRESHOLD_SEARCH_H_
