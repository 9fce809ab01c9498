#include "server/operations/planner.h"

#include <optional>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/results/job_reader.h"

namespace heminode::server::operations {
namespace {

absl::StatusOr<JobPlan> RestoreJobPlan(std::string_view bytes) {
  HEMINODE_ASSIGN_OR_RETURN(const v1::JobSpec spec, ParseStoredSpec(bytes));
  HEMINODE_ASSIGN_OR_RETURN(const Plan plan, RestorePlan(spec));
  return ToJobPlan(plan);
}

// Outcomes are stored by unit, so a round that renumbered units would put them in the wrong rows.
absl::Status CheckKeepsUnits(const Plan& before, const Plan& after) {
  constexpr int64_t kCheckedUnits = 64;
  for (const int64_t unit : before.SampleUnits(kCheckedUnits)) {
    const absl::StatusOr<WorkPtr> old = before.WorkAt(unit);
    if (!old.ok()) continue;
    const absl::StatusOr<WorkPtr> now =
        unit < after.unit_count() ? after.WorkAt(unit) : absl::NotFoundError("");
    if (!now.ok() || (*now)->digest() != (*old)->digest() || (*now)->extent() != (*old)->extent()) {
      return absl::InternalError(absl::StrCat("it changes unit ", unit));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<NextRound>> PlanNextRound(const Store& store, int64_t id) {
  HEMINODE_ASSIGN_OR_RETURN(const auto job, JobReader(store).Open(absl::StrCat(id)));
  HEMINODE_ASSIGN_OR_RETURN(const std::optional<v1::JobSpec> spec,
                            KindOf(job->plan()).NextRound(*job));
  if (!spec) return std::nullopt;
  HEMINODE_ASSIGN_OR_RETURN(const Plan plan, RestorePlan(*spec));
  HEMINODE_RETURN_IF_ERROR(CheckKeepsUnits(job->plan(), plan));
  return NextRound{spec->SerializeAsString(), plan.unit_count(), plan.ExpectedCoreSeconds()};
}

}  // namespace

JobPlan ToJobPlan(const Plan& plan) {
  const WorkPtr typical = plan.TypicalWork();
  return {.units = [plan](int64_t unit) { return plan.WorkAt(unit); },
          .size = {.tree_nodes = plan.LargestTreeNodes(),
                   .plan_bytes = plan.MemoryBytes(),
                   .holds_threads = typical != nullptr && typical->holds_thread()},
          .has_rounds = KindOf(plan).HasRounds(plan.spec())};
}

Planner MakePlanner(const Store& store) {
  return {.restore = RestoreJobPlan,
          .next_round = [&store](int64_t job) { return PlanNextRound(store, job); }};
}

}  // namespace heminode::server::operations
