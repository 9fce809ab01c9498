#ifndef HEMINODE_SERVER_RESULTS_JOB_READER_H_
#define HEMINODE_SERVER_RESULTS_JOB_READER_H_

#include <cstdint>
#include <deque>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/planning/plan.h"
#include "server/store/outcomes.h"
#include "server/store/store.h"

namespace heminode::server {

// One call's view of a stored job.
class JobResults {
 public:
  JobResults(const Store& store, int64_t id, Plan plan, bool partial)
      : store_(&store), id_(id), plan_(std::move(plan)), partial_(partial) {}

  const Store& store() const { return *store_; }
  int64_t id() const { return id_; }
  const Plan& plan() const { return plan_; }
  // Whether any unit lacked a result when the view was made.
  bool partial() const { return partial_; }

  // Null if the unit has not ended, and otherwise good until the next call. Units are read in
  // blocks, so asking for them roughly in order is fast.
  absl::StatusOr<const Outcome*> Find(int64_t unit);

 private:
  const Store* store_;
  int64_t id_;
  Plan plan_;
  bool partial_;
  absl::flat_hash_map<int64_t, std::vector<Outcome>> blocks_;
};

// Opens stored jobs. It keeps the last few plans, so that paging through a large ensemble does not
// enumerate it for each page. Thread-safe.
class JobReader {
 public:
  explicit JobReader(const Store& store) : store_(store) {}

  absl::StatusOr<JobResults> Open(std::string_view job_id);

 private:
  absl::StatusOr<Plan> PlanOf(int64_t id);

  const Store& store_;
  absl::Mutex mutex_;
  std::deque<std::pair<int64_t, Plan>> recent_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_JOB_READER_H_
