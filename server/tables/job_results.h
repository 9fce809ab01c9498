#ifndef HEMINODE_SERVER_TABLES_JOB_RESULTS_H_
#define HEMINODE_SERVER_TABLES_JOB_RESULTS_H_

#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "server/planning/plan.h"
#include "server/work/outcome.h"
#include "server/work/recorded.h"

namespace heminode::server {

// One call's view of a stored job. It is abstract so that the cluster worker, which links the kinds
// of job, needs no database.
class JobResults {
 public:
  virtual ~JobResults() = default;

  virtual int64_t id() const = 0;
  virtual const Plan& plan() const = 0;
  // Whether the job was unfinished, cancelled or failed when the view was made.
  virtual bool partial() const = 0;

  // Null if the unit has not ended, and otherwise valid until the next call. Units are read in
  // blocks, so asking for them roughly in order is fast.
  virtual absl::StatusOr<const Outcome*> Find(int64_t unit) = 0;

  // These visit what a unit recorded, in order. See store/recordings.h.
  virtual absl::Status VisitSpikes(int64_t unit,
                                   absl::FunctionRef<absl::Status(const StoredSpikes&)> visit) = 0;
  virtual absl::Status VisitVoltages(
      int64_t unit, absl::FunctionRef<absl::Status(std::span<const float>)> visit) = 0;

  // Visits each row whose unit has ended without an error.
  virtual absl::Status VisitFinishedRows(
      absl::FunctionRef<absl::Status(int64_t index, const Row&)> visit) = 0;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_TABLES_JOB_RESULTS_H_
