#include "server/results/job_reader.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/store/outcomes.h"
#include "server/store/recordings.h"
#include "server/sync/locks.h"

namespace heminode::server {
namespace {

constexpr int64_t kBlockUnits = 512;
// Rows that share units go over the same blocks again.
constexpr size_t kKeptBlocks = 64;
constexpr size_t kKeptPlans = 4;

class StoredJobResults final : public JobResults {
 public:
  StoredJobResults(const Store& store, int64_t id, Plan plan, bool partial)
      : store_(store), id_(id), plan_(std::move(plan)), partial_(partial) {}

  int64_t id() const override { return id_; }
  const Plan& plan() const override { return plan_; }
  bool partial() const override { return partial_; }
  absl::StatusOr<const Outcome*> Find(int64_t unit) override;
  absl::Status VisitFinishedRows(
      absl::FunctionRef<absl::Status(int64_t, const Row&)> visit) override;

  absl::Status VisitSpikes(int64_t unit,
                           absl::FunctionRef<absl::Status(const StoredSpikes&)> visit) override {
    return server::VisitSpikes(store_, id_, unit, visit);
  }
  absl::Status VisitVoltages(
      int64_t unit, absl::FunctionRef<absl::Status(std::span<const float>)> visit) override {
    return server::VisitVoltages(store_, id_, unit, visit);
  }

 private:
  const Store& store_;
  int64_t id_;
  Plan plan_;
  bool partial_;
  absl::flat_hash_map<int64_t, std::vector<Outcome>> blocks_;
};

absl::StatusOr<const Outcome*> StoredJobResults::Find(int64_t unit) {
  const int64_t begin = unit - unit % kBlockUnits;
  auto block = blocks_.find(begin);
  if (block == blocks_.end()) {
    HEMINODE_ASSIGN_OR_RETURN(auto outcomes, ReadOutcomes(store_, id_, begin, begin + kBlockUnits));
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

absl::Status StoredJobResults::VisitFinishedRows(
    absl::FunctionRef<absl::Status(int64_t, const Row&)> visit) {
  for (int64_t index = 0; index < plan_.row_count(); ++index) {
    const Row row = plan_.RowAt(index);
    HEMINODE_ASSIGN_OR_RETURN(const Outcome* outcome, Find(row.unit));
    if (outcome != nullptr && !outcome->error) HEMINODE_RETURN_IF_ERROR(visit(index, row));
  }
  // A stream that was cut short by the job's deletion must not end as if it were whole.
  return ReadJob(store_, id_).status();
}

}  // namespace

absl::StatusOr<v1::JobSpec> ParseStoredSpec(std::string_view bytes) {
  v1::JobSpec spec;
  if (spec.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return spec;
  return absl::DataLossError("the job's stored spec is damaged");
}

absl::StatusOr<std::unique_ptr<JobResults>> JobReader::Open(std::string_view job_id) {
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(job_id));
  HEMINODE_ASSIGN_OR_RETURN(const JobRecord job, ReadJob(store_, id));
  HEMINODE_ASSIGN_OR_RETURN(Plan plan, PlanOf(job));
  // A running job may have begun another round since its record was read.
  const bool may_have_grown = !HasEnded(job.progress.state) && plan.unit_count() > job.total_units;
  if (plan.unit_count() != job.total_units && !may_have_grown) {
    return absl::DataLossError(
        absl::StrCat("the stored spec of job ", id, " does not fit its results"));
  }
  return std::make_unique<StoredJobResults>(store_, id, std::move(plan),
                                            job.progress.state != JobState::kSucceeded);
}

absl::StatusOr<Plan> JobReader::PlanOf(const JobRecord& job) {
  {
    const MutexLock lock(mutex_);
    for (const auto& [id, plan] : recent_) {
      if (id == job.id && plan.unit_count() == job.total_units) return plan;
    }
  }
  HEMINODE_ASSIGN_OR_RETURN(const std::string bytes, ReadJobSpec(store_, job.id));
  HEMINODE_ASSIGN_OR_RETURN(const v1::JobSpec spec, ParseStoredSpec(bytes));
  HEMINODE_ASSIGN_OR_RETURN(Plan plan, RestorePlan(spec));
  const MutexLock lock(mutex_);
  if (recent_.size() == kKeptPlans) recent_.pop_front();
  recent_.emplace_back(job.id, plan);
  return plan;
}

}  // namespace heminode::server
