#include "server/work/single_batch_work.h"

#include <algorithm>
#include <cmath>
#include <thread>
#include <utility>

#include "absl/base/thread_annotations.h"
#include "heminode/status_macros.h"
#include "server/sync/locks.h"
#include "server/work/clocks.h"
#include "server/work/exceptions.h"

namespace heminode::server {
namespace {

// The call keeps its place on its thread's stack. That thread runs only while a caller waits in
// Advance, so it adds nothing to the number of cores in use.
class PausableCall final : public BatchComputation {
 public:
  explicit PausableCall(const SingleBatchWork::Function& function)
      : thread_([this, &function] { Call(function); }) {}

  ~PausableCall() override {
    {
      const MutexLock lock(mutex_);
      abandoned_ = true;
      changed_.SignalAll();
    }
    thread_.join();
  }

  absl::Status Advance(double core_s) override {
    const MutexLock lock(mutex_);
    pause_time_ = SteadyTime() + absl::Seconds(core_s);
    running_ = true;
    changed_.SignalAll();
    while (running_ && !result_) changed_.Wait(&mutex_);
    return result_ ? result_->status() : absl::OkStatus();
  }

  bool done() const override {
    const MutexLock lock(mutex_);
    return result_ && result_->ok();
  }

  std::string result() const override {
    const MutexLock lock(mutex_);
    return EncodeNumbers(**result_);
  }

  double other_core_s() const override {
    const MutexLock lock(mutex_);
    return core_s_;
  }

 private:
  void Call(const SingleBatchWork::Function& function) {
    if (!KeepGoing()) return;
    absl::StatusOr<Numbers> result =
        CatchExceptions("Heminode", [&] { return function([this] { return KeepGoing(); }); });
    const MutexLock lock(mutex_);
    core_s_ = ThreadCoreSeconds();
    result_ = std::move(result);
    changed_.SignalAll();
  }

  // Waits until the end of a pause, and says whether the result is still wanted.
  bool KeepGoing() {
    const MutexLock lock(mutex_);
    if (running_ && SteadyTime() >= pause_time_) {
      core_s_ = ThreadCoreSeconds();
      running_ = false;
      changed_.SignalAll();
    }
    while (!running_ && !abandoned_) changed_.Wait(&mutex_);
    return !abandoned_;
  }

  mutable absl::Mutex mutex_;
  absl::CondVar changed_;
  bool running_ ABSL_GUARDED_BY(mutex_) = false;
  bool abandoned_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Duration pause_time_ ABSL_GUARDED_BY(mutex_) = absl::InfiniteDuration();  // Steady time.
  double core_s_ ABSL_GUARDED_BY(mutex_) = 0;
  std::optional<absl::StatusOr<Numbers>> result_ ABSL_GUARDED_BY(mutex_);
  std::thread thread_;
};

class SingleBatchMerger final : public BatchMerger {
 public:
  explicit SingleBatchMerger(double expected_core_s) : expected_core_s_(expected_core_s) {}

  int64_t batch_count() const override { return 1; }
  Batch BatchAt(int64_t /*index*/) const override { return {}; }
  double expected_core_s() const override { return expected_core_s_; }

  absl::Status Merge(std::string_view result) override {
    HEMINODE_ASSIGN_OR_RETURN(numbers_, DecodeNumbers(result));
    return absl::OkStatus();
  }
  std::optional<Numbers> EndRound() override { return numbers_; }

 private:
  double expected_core_s_;
  Numbers numbers_;
};

}  // namespace

SingleBatchWork::SingleBatchWork(std::string key, double expected_core_s, size_t count,
                                 Function function)
    : Work({.key = std::move(key)}, expected_core_s),
      count_(count),
      function_(std::move(function)) {}

std::unique_ptr<BatchMerger> SingleBatchWork::StartMerge() const {
  return std::make_unique<SingleBatchMerger>(expected_core_s());
}

std::unique_ptr<BatchComputation> SingleBatchWork::StartBatch(Batch /*batch*/) const {
  return std::make_unique<PausableCall>(function_);
}

bool SingleBatchWork::IsResultOf(Batch /*batch*/, std::string_view bytes) const {
  const absl::StatusOr<Numbers> numbers = DecodeNumbers(bytes);
  return numbers.ok() && numbers->size() == count_ &&
         std::ranges::none_of(*numbers, [](double number) { return std::isinf(number); });
}

}  // namespace heminode::server
