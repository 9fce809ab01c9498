#ifndef HEMINODE_SERVER_QUEUE_SHARD_LEASES_H_
#define HEMINODE_SERVER_QUEUE_SHARD_LEASES_H_

#include <cstdint>
#include <deque>

#include "absl/container/flat_hash_map.h"
#include "absl/time/time.h"
#include "server/queue/loans.h"
#include "server/queue/work_graph.h"

namespace heminode::server {

// Which shard holds which of a job's batches. A shard borrows a little at a time, so one that never
// starts holds nothing up, and nothing here need outlast the server. Not thread-safe.
class ShardLeases {
 public:
  ShardLeases(WorkGraph& board, const ActiveJob& job);

  // Hands the report's results to the board, and renews the shard's lease.
  void Settle(const ShardReport& report);
  bool MayBorrow(const Shard& shard);
  // For a step with a task, from the board.
  void Lend(const Shard& shard, const Step& step, int64_t unit);
  // `has_work` says whether the job has more that the shard could take.
  ShardOrders OrdersFor(const Shard& shard, bool has_work);

  // Whether any shard's lease is still running.
  bool has_borrowers() const { return !borrowers_.empty(); }

  // These take loans back to the board, and say whether there were any.
  bool RecallOverdue();
  bool RecallAll();
  // Notes how much of the job is left, which is too slow to do for each shard.
  void Review(const ActiveJob& job);

 private:
  struct Held {
    Step step;
    int64_t unit = 0;
  };
  struct Borrower {
    int32_t shard = 0;
    std::deque<Held> held = {};
    double held_expected_core_s = 0;
    absl::Duration due_time = {};  // Both are steady times.
    absl::Duration busy_time = {};
  };
  // The shards of one Slurm job array, with the expected cost of what each has finished.
  struct Array {
    absl::flat_hash_map<int32_t, double> done_expected_core_s = {};
    double total_done_expected_core_s = 0;
    int32_t highest_shard = 0;
  };

  Borrower& Renew(const Shard& shard);
  void Accept(const Shard& shard, Borrower& borrower, const Upload& upload);
  bool HasHadItsPart(const Shard& shard, const Borrower& borrower);
  bool Recall(Borrower& borrower);

  WorkGraph& graph_;
  const int64_t job_id_;
  const bool was_resumed_;
  double missing_expected_core_s_ = 0;
  absl::flat_hash_map<uint64_t, Borrower> borrowers_;  // By process.
  absl::flat_hash_map<int32_t, Array> arrays_;         // By number of shards.
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_SHARD_LEASES_H_
