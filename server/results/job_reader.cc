#include "server/results/job_reader.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/store/jobs.h"

namespace heminode::server {
namespace {

constexpr int64_t kBlockUnits = 512;
// Rows that share units go over the same blocks again.
constexpr size_t kKeptBlocks = 64;
constexpr size_t kKeptPlans = 4;

}  // namespace

absl::StatusOr<const Outcome*> JobResults::Find(int64_t unit) {
  const int64_t begin = unit - unit % kBlockUnits;
  auto block = blocks_.find(begin);
  if (block == blocks_.end()) {
    HEMINODE_ASSIGN_OR_RETURN(auto outcomes,
                              ReadOutcomes(*store_, id_, begin, begin + kBlockUnits));
    // Without this, a job deleted during the call would pass for a complete but shorter one.
    if (!partial_ && std::ssize(outcomes) < std::min(kBlockUnits, plan_.unit_count() - begin)) {
      return absl::NotFoundError(absl::StrCat("the results of job ", id_, " have been deleted"));
    }
    if (blocks_.size() == kKeptBlocks) blocks_.clear();
    block = blocks_.emplace(begin, std::move(outcomes)).first;
  }
  const auto found = std::ranges::lower_bound(block->second, unit, {}, &Outcome::unit);
  return found != block->second.end() && found->unit == unit ? &*found : nullptr;
}

absl::StatusOr<JobResults> JobReader::Open(std::string_view job_id) {
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(job_id));
  HEMINODE_ASSIGN_OR_RETURN(const JobRecord job, ReadJob(store_, id));
  HEMINODE_ASSIGN_OR_RETURN(Plan plan, PlanOf(id));
  if (plan.unit_count() != job.total_units) {
    return absl::DataLossError(
        absl::StrCat("the stored spec of job ", id, " does not fit its results"));
  }
  const bool partial = job.progress.done_units - job.progress.failed_units < job.total_units;
  return JobResults(store_, id, std::move(plan), partial);
}

absl::StatusOr<Plan> JobReader::PlanOf(int64_t id) {
  {
    const absl::MutexLock lock(&mutex_);
    for (const auto& [job, plan] : recent_) {
      if (job == id) return plan;
    }
  }
  HEMINODE_ASSIGN_OR_RETURN(const std::string bytes, ReadJobSpec(store_, id));
  v1::JobSpec spec;
  if (!spec.ParseFromString(bytes)) {
    return absl::DataLossError(absl::StrCat("the stored spec of job ", id, " is damaged"));
  }
  HEMINODE_ASSIGN_OR_RETURN(Plan plan, Plan::Restore(spec));
  const absl::MutexLock lock(&mutex_);
  if (recent_.size() == kKeptPlans) recent_.pop_front();
  recent_.emplace_back(id, plan);
  return plan;
}

}  // namespace heminode::server
