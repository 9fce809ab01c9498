#ifndef HEMINODE_SERVER_KINDS_JOB_KIND_H_
#define HEMINODE_SERVER_KINDS_JOB_KIND_H_

// The interface of a kind of job. CONTRIBUTING.md shows how to add one.

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/planning/unit_planner.h"
#include "server/tables/job_results.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

struct Table {
  std::string name;
  // Starts the writer and adds the rows.
  std::function<absl::Status(JobResults&, const v1::ReadTableRequest&, TableWriter&)> write;
};

// A kind plans its units (UnitPlanner), and each unit computes and merges its own batches,
// estimates their cost and encodes its outcome (Work). A kind has no state, and is used from many
// threads.
class JobKind : public UnitPlanner {
 public:
  // The first is the default. `spec` may lack its defaults.
  virtual std::vector<Table> Tables(const v1::JobSpec& spec) const = 0;

  // Whether NextRound should be called when all the job's units have ended.
  virtual bool HasRounds(const v1::JobSpec& /*spec*/) const { return false; }
  // Given the results so far, returns a resolved spec with more units, or nothing if the job is
  // complete. The units so far must keep their numbers. The answer must depend on `job` alone.
  virtual absl::StatusOr<std::optional<v1::JobSpec>> NextRound(JobResults& /*job*/) const {
    return std::nullopt;
  }

  // Only for the kinds of version 0.1, whose outcomes the call ListResults gives as messages.
  virtual void FillTreeResult(const Numbers& /*numbers*/, v1::TreeResult& /*result*/) const {}
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_JOB_KIND_H_
