#ifndef HEMINODE_SERVER_QUEUE_SHARD_LEASES_H_
#define HEMINODE_SERVER_QUEUE_SHARD_LEASES_H_

#include <cstdint>
#include <deque>

#include "absl/container/flat_hash_map.h"
#include "absl/time/time.h"
#include "server/queue/loans.h"
#include "server/queue/work_graph.h"

namespace heminode::server {

// Which shard holds which of a job's batches. A shard borrows only a few batches at a time. So a
// shard that never starts delays nothing, and none of this has to survive a restart of the server.
// Not thread-safe.
class ShardLeases {
 public:
  ShardLeases(WorkGraph& graph, const ActiveJob& job);

  // Passes the report's results to the graph, and renews the shard's lease.
  void ApplyReport(const ShardReport& report);
  bool MayBorrow(const Shard& shard);
  // `step` must come from WorkGraph::TakeStep, and have a task.
  void Lend(const Shard& shard, const Step& step, int64_t unit);
  // `has_work` says whether the job has more that the shard could take.
  ShardOrders OrdersFor(const Shard& shard, bool has_work);

  // Whether any shard's lease has not yet expired.
  bool has_borrowers() const { return !borrowers_.empty(); }

  // These return loans to the graph, and report whether there were any.
  bool RecallExpired();
  bool RecallAll();
  // Updates the estimate of the job's remaining work. This is too slow to do in every exchange.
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
    absl::Duration expiry_time = {};  // When the lease expires, from SteadyTime.
    absl::Duration busy_time = {};    // When there was last work for it.
  };
  // The shards of one Slurm job array, with the expected core time of what each has finished.
  struct Array {
    absl::flat_hash_map<int32_t, double> done_expected_core_s = {};
    double total_done_expected_core_s = 0;
    int32_t highest_shard = 0;
  };

  Borrower& Renew(const Shard& shard);
  void Accept(const Shard& shard, Borrower& borrower, const Upload& upload);
  bool HasReachedItsPart(const Shard& shard, const Borrower& borrower);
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
