#ifndef HEMINODE_SERVER_RESULTS_JOB_READER_H_
#define HEMINODE_SERVER_RESULTS_JOB_READER_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <string_view>
#include <utility>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/planning/plan.h"
#include "server/store/jobs.h"
#include "server/store/store.h"
#include "server/tables/job_results.h"

namespace heminode::server {

absl::StatusOr<v1::JobSpec> ParseStoredSpec(std::string_view bytes);

// Opens stored jobs. It keeps the last few plans, so that paging through a large ensemble does not
// enumerate it for each page. Thread-safe.
class JobReader {
 public:
  explicit JobReader(const Store& store) : store_(store) {}

  absl::StatusOr<std::unique_ptr<JobResults>> Open(std::string_view job_id);

 private:
  absl::StatusOr<Plan> PlanOf(const JobRecord& job);

  const Store& store_;
  absl::Mutex mutex_;
  std::deque<std::pair<int64_t, Plan>> recent_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_JOB_READER_H_
