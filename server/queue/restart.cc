#include "server/queue/restart.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "heminode/run/unit.h"
#include "heminode/status_macros.h"
#include "server/store/jobs.h"
#include "server/store/upkeep.h"

namespace heminode::server {
namespace {

// A large job's results take many transactions to delete. Meanwhile the job has this version, so
// that no server resumes it with the results that remain.
constexpr int32_t kNoEngine = 0;

// Progress is a share of this, so it must come from the same cost model as the units' own costs.
double ExpectedCoreSecondsOf(const JobPlan& plan, int64_t units) {
  constexpr int64_t kSampleUnits = 61;  // A prime, so that it seldom falls in step with a grid.
  constexpr int64_t kSampleNodes = 100'000;
  const int64_t count = std::min(
      units, std::clamp<int64_t>(kSampleNodes / (plan.size.tree_nodes + 1), 2, kSampleUnits));
  double core_s = 0;
  for (int64_t i = 0; i < count; ++i) {
    const absl::StatusOr<WorkPtr> work = plan.units((2 * i + 1) * units / (2 * count));
    if (work.ok()) core_s += (*work)->expected_core_s();
  }
  return core_s * static_cast<double>(units) / static_cast<double>(count);
}

absl::Status MarkForRestart(Store& store, JobRecord& job, const JobPlan& plan) {
  std::string warning = absl::StrFormat(
      "the server's engine changed from version %d to %d, and a job never mixes versions, so this "
      "job started again",
      job.engine_version, kEngineVersion);
  if (job.progress.done_units > 0) {
    absl::StrAppendFormat(&warning, "; it had finished %d of its %d units", job.progress.done_units,
                          job.total_units);
  }
  spdlog::info("job {}: {}", job.id, warning);
  job.warnings.push_back(std::move(warning));
  job.engine_version = kNoEngine;
  job.expected_core_s = ExpectedCoreSecondsOf(plan, job.total_units);
  job.progress = {.core_s = job.progress.core_s};
  return UpdateRestartedJob(store, job);
}

}  // namespace

absl::Status RestartJobsOfOtherEngines(Store& store, const Planner& planner) {
  HEMINODE_ASSIGN_OR_RETURN(std::vector<JobRecord> jobs, ReadJobs(store, {.active_only = true}));
  std::vector<int64_t> ids;
  for (JobRecord& job : jobs) {
    if (job.engine_version != kEngineVersion && job.engine_version != kNoEngine) {
      HEMINODE_ASSIGN_OR_RETURN(const std::string spec, ReadJobSpec(store, job.id));
      const absl::StatusOr<JobPlan> plan = planner.restore(spec);
      if (!plan.ok() || HasOnlyToEnd(job, *plan)) continue;
      HEMINODE_RETURN_IF_ERROR(MarkForRestart(store, job, *plan));
    }
    if (job.engine_version == kNoEngine) ids.push_back(job.id);
  }
  if (ids.empty()) return absl::OkStatus();
  HEMINODE_RETURN_IF_ERROR(DeleteResultsOfJobs(store, ids));
  for (JobRecord& job : jobs) {
    if (job.engine_version != kNoEngine) continue;
    job.engine_version = kEngineVersion;
    HEMINODE_RETURN_IF_ERROR(UpdateRestartedJob(store, job));
  }
  return absl::OkStatus();
}

bool HasOnlyToEnd(const JobRecord& job, const JobPlan& plan) {
  return job.progress.done_units == job.total_units && !plan.has_rounds;
}

}  // namespace heminode::server
