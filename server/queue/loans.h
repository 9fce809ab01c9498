#ifndef HEMINODE_SERVER_QUEUE_LOANS_H_
#define HEMINODE_SERVER_QUEUE_LOANS_H_

// What passes between the queue and a shard, which is a process that computes a job's batches on
// another machine. A loan is one batch that a shard is to compute. The shard keeps its loans until
// its lease expires. worker.proto describes the exchange.

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/queue/job_units.h"
#include "server/store/cache.h"

namespace heminode::server {

inline constexpr int32_t kMaxLoansPerShard = 500;

struct Shard {
  int32_t index = 0;
  int32_t count = 1;
  uint64_t process = 0;  // A requeued shard is a new process.
  absl::Duration lease = {};
};

struct Loan {
  int64_t unit = 0;
  EntryKey key = {};
};

struct Upload {
  Loan loan = {};
  double core_s = 0;
  absl::StatusOr<std::string> result = std::string();  // As Entry::result.
};

struct ShardReport {
  Shard shard = {};
  std::vector<Upload> uploads = {};
  double fraction = 0;  // The progress of the first unfinished loan.
  bool leaving = false;
};

struct ShardOrders {
  std::vector<Loan> loans = {};
  bool done = false;
};

// INVALID_ARGUMENT for a job whose batches cannot be lent.
absl::Status CheckLendable(const JobRecord& job);
// INVALID_ARGUMENT unless the upload is for one of the job's units, and has the form of its result.
absl::Status CheckUpload(const JobRecord& job, JobUnits& units, const Upload& upload);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_LOANS_H_
