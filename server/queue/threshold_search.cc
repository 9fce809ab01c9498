#include "server/queue/threshold_search.h"

#include <utility>

#include "server/queue/clocks.h"
#include "server/queue/exceptions.h"

namespace heminode::server {

ThresholdSearch::ThresholdSearch(const ThresholdWork& work)
    : thread_([this, &work] { Search(work); }) {}

ThresholdSearch::~ThresholdSearch() {
  {
    absl::MutexLock lock(&mutex_);
    given_up_ = true;
    changed_.SignalAll();
  }
  thread_.join();
}

std::optional<absl::StatusOr<Threshold>> ThresholdSearch::Advance(absl::Duration time) {
  absl::MutexLock lock(&mutex_);
  pause_time_ = SteadyTime() + time;
  running_ = true;
  changed_.SignalAll();
  while (running_ && !result_) changed_.Wait(&mutex_);
  return result_;
}

double ThresholdSearch::core_s() const {
  absl::MutexLock lock(&mutex_);
  return core_s_;
}

void ThresholdSearch::Search(const ThresholdWork& work) {
  if (!KeepGoing()) return;
  absl::StatusOr<Threshold> result = CatchExceptions("the server", [&] {
    return FindThreshold(work.tree, work.parameters, [this] { return KeepGoing(); });
  });
  absl::MutexLock lock(&mutex_);
  core_s_ = ThreadCoreSeconds();
  result_ = std::move(result);
  changed_.SignalAll();
}

bool ThresholdSearch::KeepGoing() {
  absl::MutexLock lock(&mutex_);
  if (running_ && SteadyTime() >= pause_time_) {
    core_s_ = ThreadCoreSeconds();
    running_ = false;
    changed_.SignalAll();
  }
  while (!running_ && !given_up_) changed_.Wait(&mutex_);
  return !given_up_;
}

}  // namespace heminode::server
