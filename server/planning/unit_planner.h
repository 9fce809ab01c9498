#ifndef HEMINODE_SERVER_PLANNING_UNIT_PLANNER_H_
#define HEMINODE_SERVER_PLANNING_UNIT_PLANNER_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"
#include "heminode/v1/spec.pb.h"
#include "server/planning/tree_sets.h"
#include "server/work/work.h"

namespace heminode::server {

// One tree at one point of a job's grid.
struct UnitInput {
  const v1::Point& point;
  Tree tree;
  Parameters parameters;  // The point's values and the spec's options, in the core's terms.
  int64_t index = 0;      // The tree's place in its set.
};

// Makes a unit's work, on any thread. An error is that unit's failure.
using UnitMaker = std::function<absl::StatusOr<WorkPtr>(UnitInput)>;

// The part of a kind of job that planning needs. See kinds/job_kind.h for the whole.
class UnitPlanner {
 public:
  virtual ~UnitPlanner() = default;

  // Called whenever a plan is made, also from a stored spec. `spec` is resolved, and outlives the
  // result.
  virtual absl::StatusOr<UnitMaker> Prepare(const v1::JobSpec& spec,
                                            const TreeSets& trees) const = 0;

  // Checks the kind's own options in a new spec, and fills in their defaults. They are in the field
  // of JobSpec that has the kind's name. The parameters get their defaults after this.
  virtual absl::Status ResolveOptions(v1::JobSpec& /*spec*/) const { return absl::OkStatus(); }
  // Clears those options of a saved spec that were filled in for its trees, as the trees are
  // changing.
  virtual void ClearTreeDefaults(v1::JobSpec& /*spec*/) const {}
  // The kind's own default for a parameter, in place of the table's.
  virtual std::optional<double> DefaultOf(std::string_view /*parameter*/) const {
    return std::nullopt;
  }
  // Completes the error "... does not apply to" for a parameter outside the kind's scopes.
  virtual std::string DescribeForErrors() const { return "this kind of job"; }
  // Refuses a new job that is too large for this kind.
  virtual absl::Status CheckLimits(const v1::JobSpec& /*spec*/, int64_t /*units*/) const {
    return absl::OkStatus();
  }
  // What the submitter should know about a new job of this kind.
  virtual std::optional<std::string> Warning(const v1::JobSpec& /*spec*/) const {
    return std::nullopt;
  }
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_UNIT_PLANNER_H_
