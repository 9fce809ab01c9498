#include "server/store/jobs.h"

#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "heminode/status_macros.h"
#include "server/store/connection.h"

namespace heminode::server {
namespace {

absl::Status NoSuchJob(int64_t id) {
  return absl::NotFoundError(absl::StrCat("there is no job ", id));
}

JobRecord JobFromRow(SqlRow& row) {
  JobRecord job;
  JobProgress& progress = job.progress;
  std::string warnings;
  int32_t state = 0;
  row.Read(job.id, job.owner, job.request_id, job.label, job.priority, job.recompute,
           job.engine_version, job.kind, job.records, job.description, warnings, job.total_units,
           job.expected_core_s, job.create_time, state, progress.done_units, progress.cached_units,
           progress.failed_units, progress.done_expected_core_s, progress.core_s, progress.error,
           progress.end_time);
  job.warnings = absl::StrSplit(warnings, '\n', absl::SkipEmpty());
  progress.state = static_cast<JobState>(state);
  return job;
}

absl::StatusOr<std::vector<JobRecord>> SelectJobs(const Store& store, const std::string& condition,
                                                  Connection::Values values) {
  const std::string sql =
      "SELECT id, owner, request_id, label, priority, recompute, engine_version, kind, records, "
      "description, warnings, total_units, cost_s, create_time, state, done_units, cached_units, "
      "failed_units, done_cost_s, core_s, error, end_time FROM jobs WHERE " +
      condition;
  std::vector<JobRecord> jobs;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(sql, values, [&](SqlRow& row) { jobs.push_back(JobFromRow(row)); });
  }));
  return jobs;
}

}  // namespace

absl::StatusOr<int64_t> ParseJobId(std::string_view text) {
  constexpr size_t kShownBytes = 40;
  const std::string shown(text.substr(0, kShownBytes));
  int64_t id = 0;
  if (absl::SimpleAtoi(shown, &id) && absl::StrCat(id) == text) return id;
  return absl::NotFoundError(absl::StrCat("there is no job '", absl::CHexEscape(shown),
                                          "'; a job's id is a number, such as 12"));
}

absl::StatusOr<int64_t> InsertJob(Store& store, const JobRecord& job, const StoredSpecs& specs) {
  int64_t id = 0;
  HEMINODE_RETURN_IF_ERROR(store.WriteIfRoom(Durability::kPowerLoss, [&](Connection& connection) {
    HEMINODE_RETURN_IF_ERROR(connection.Run(
        "INSERT INTO jobs (owner, request_id, label, priority, recompute, engine_version, kind, "
        "records, description, warnings, total_units, cost_s, create_time) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        {job.owner, job.request_id, job.label, job.priority, job.recompute, job.engine_version,
         job.kind, job.records, job.description, absl::StrJoin(job.warnings, "\n"), job.total_units,
         job.expected_core_s, job.create_time}));
    id = connection.inserted_id();
    return connection.Run("INSERT INTO specs VALUES (?, ?, ?)",
                          {id, Blob{specs.resolved}, Blob{specs.requested}});
  }));
  return id;
}

absl::Status ExtendJob(Store& store, const JobRecord& job, std::string_view spec) {
  return store.WriteIfRoom(Durability::kProcessDeath, [&](Connection& connection) {
    HEMINODE_RETURN_IF_ERROR(
        connection.Run("UPDATE jobs SET total_units = ?, cost_s = ? WHERE id = ?",
                       {job.total_units, job.expected_core_s, job.id}));
    return connection.Run("UPDATE specs SET spec = ? WHERE job = ?", {Blob{spec}, job.id});
  });
}

absl::Status UpdateJob(Connection& connection, int64_t id, const JobProgress& progress) {
  return connection.Run(
      "UPDATE jobs SET state = ?, done_units = ?, cached_units = ?, failed_units = ?, "
      "done_cost_s = ?, core_s = ?, error = ?, end_time = ? WHERE id = ?",
      {static_cast<int32_t>(progress.state), progress.done_units, progress.cached_units,
       progress.failed_units, progress.done_expected_core_s, progress.core_s, progress.error,
       progress.end_time, id});
}

absl::Status UpdateRestartedJob(Store& store, const JobRecord& job) {
  return store.Write(Durability::kProcessDeath, [&](Connection& connection) {
    HEMINODE_RETURN_IF_ERROR(connection.Run(
        "UPDATE jobs SET engine_version = ?, warnings = ?, cost_s = ? WHERE id = ?",
        {job.engine_version, absl::StrJoin(job.warnings, "\n"), job.expected_core_s, job.id}));
    return UpdateJob(connection, job.id, job.progress);
  });
}

absl::StatusOr<JobRecord> ReadJob(const Store& store, int64_t id) {
  HEMINODE_ASSIGN_OR_RETURN(std::vector<JobRecord> jobs, SelectJobs(store, "id = ?", {id}));
  if (jobs.empty()) return NoSuchJob(id);
  return std::move(jobs.front());
}

absl::StatusOr<JobRecord> ReadJobByRequest(const Store& store, std::string_view owner,
                                           std::string_view request_id) {
  HEMINODE_ASSIGN_OR_RETURN(
      std::vector<JobRecord> jobs,
      SelectJobs(store, "owner = ? AND request_id = ? AND request_id != ''", {owner, request_id}));
  if (jobs.empty()) return absl::NotFoundError("no job has that request id");
  return std::move(jobs.front());
}

absl::StatusOr<StoredSpecs> ReadJobSpecs(const Store& store, int64_t id) {
  std::optional<StoredSpecs> specs;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query("SELECT spec, ifnull(requested, '') FROM specs WHERE job = ?", {id},
                            [&](SqlRow& row) {
                              auto& [resolved, requested] = specs.emplace();
                              row.Read(resolved, requested);
                            });
  }));
  if (!specs) return NoSuchJob(id);
  return *std::move(specs);
}

absl::StatusOr<std::string> ReadJobSpec(const Store& store, int64_t id) {
  HEMINODE_ASSIGN_OR_RETURN(StoredSpecs specs, ReadJobSpecs(store, id));
  return std::move(specs.resolved);
}

absl::StatusOr<std::vector<JobRecord>> ReadJobs(const Store& store, const JobFilter& filter) {
  return SelectJobs(store,
                    absl::StrCat(filter.active_only ? "end_time IS NULL AND " : "",
                                 "id < ?1 AND ?2 IN ('', owner) ORDER BY id DESC LIMIT ?3"),
                    {filter.before_id, filter.owner, filter.limit});
}

}  // namespace heminode::server
