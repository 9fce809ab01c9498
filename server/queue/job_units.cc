#include "server/queue/job_units.h"

#include <utility>

#include "heminode/status_macros.h"
#include "server/sync/locks.h"
#include "server/work/exceptions.h"

namespace heminode::server {

JobUnits::JobUnits(UnitSource units, PlanLoader load)
    : load_(std::move(load)), source_(std::make_shared<const UnitSource>(std::move(units))) {}

absl::StatusOr<WorkPtr> JobUnits::At(int64_t unit) {
  return CatchExceptions("the server", [&]() -> absl::StatusOr<WorkPtr> {
    HEMINODE_ASSIGN_OR_RETURN(const auto source, Source());
    return (*source)(unit);
  });
}

void JobUnits::Unload() {
  MutexLock lock(mutex_);
  source_.reset();
}

absl::StatusOr<std::shared_ptr<const UnitSource>> JobUnits::Source() {
  MutexLock lock(mutex_);
  if (source_ == nullptr) {
    HEMINODE_ASSIGN_OR_RETURN(JobPlan plan, load_());
    source_ = std::make_shared<const UnitSource>(std::move(plan.units));
  }
  return source_;
}

}  // namespace heminode::server
