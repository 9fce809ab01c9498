#ifndef HEMINODE_SERVER_WORK_SINGLE_BATCH_WORK_H_
#define HEMINODE_SERVER_WORK_SINGLE_BATCH_WORK_H_

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "server/work/work.h"

namespace heminode::server {

// Work that is one call of a function, such as a threshold search. The call runs on a thread of its
// own, which the queue pauses to share the cores. It starts again if the server restarts.
class SingleBatchWork : public Work {
 public:
  // Call this every few milliseconds. It may block. If it returns false, return any error at once.
  using KeepGoing = std::function<bool()>;
  using Function = std::function<absl::StatusOr<Numbers>(const KeepGoing&)>;

  // `key` is a WorkIdentity::key. `function` returns `count` numbers, which are the outcome.
  SingleBatchWork(std::string key, double expected_core_s, size_t count, Function function);

  std::unique_ptr<BatchMerger> StartMerge() const override;
  std::unique_ptr<BatchComputation> StartBatch(Batch batch) const override;
  double ExpectedCoreSeconds(Batch /*batch*/) const override { return expected_core_s(); }
  bool HasBatch(Batch batch) const override { return batch == Batch{}; }
  bool IsResultOf(Batch batch, std::string_view bytes) const override;
  bool holds_thread() const override { return true; }

 private:
  size_t count_;
  Function function_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_WORK_SINGLE_BATCH_WORK_H_
