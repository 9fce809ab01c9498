#ifndef HEMINODE_SERVER_QUEUE_JOB_UNITS_H_
#define HEMINODE_SERVER_QUEUE_JOB_UNITS_H_

#include <cstdint>
#include <functional>
#include <memory>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/queue/queue.h"

namespace heminode::server {

// Makes a job's units. Its plan can take megabytes, so the plan is freed while the job waits, and
// is loaded again when a unit is next needed. Thread-safe.
class JobUnits {
 public:
  using PlanLoader = std::function<absl::StatusOr<JobPlan>()>;

  JobUnits(UnitSource units, PlanLoader load);

  // An error is that unit's failure.
  absl::StatusOr<WorkPtr> At(int64_t unit);
  void Unload();

 private:
  absl::StatusOr<std::shared_ptr<const UnitSource>> Source();

  const PlanLoader load_;
  absl::Mutex mutex_;
  std::shared_ptr<const UnitSource> source_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_JOB_UNITS_H_
