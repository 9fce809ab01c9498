#ifndef HEMINODE_SERVER_PLANNING_PLAN_H_
#define HEMINODE_SERVER_PLANNING_PLAN_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/v1/spec.pb.h"
#include "server/planning/round_units.h"
#include "server/planning/unit_planner.h"

namespace heminode::server {

// One tree at one point of a job's table.
struct Row {
  int64_t point = 0;
  int64_t tree = 0;  // Among the trees of that point, or as its survey numbers them.
  int64_t unit = 0;
  double probability = 0;  // 0 with a mean precision, where it depends on the results.
};

// What a spec asks for: a table of rows, and the units of work that fill it. Rows that differ only
// in p0, or in kappa under the effective model, share a unit. Two units may still have one key.
//
// A plan is immutable, thread-safe and cheap to copy, and makes rows and units on demand. Results
// are stored by unit, so the numbering of rows and units is part of the stored format.
class Plan {
 public:
  // Checks and normalises a spec from a client. `kind` is that of the spec, and must outlive the
  // plan. Every refusal is INVALID_ARGUMENT.
  static absl::StatusOr<Plan> Create(v1::JobSpec spec, const UnitPlanner& kind);
  // Makes a stored job's plan again from its spec(), without the checks and the warnings.
  static absl::StatusOr<Plan> Restore(const v1::JobSpec& spec, const UnitPlanner& kind);

  // With defaults filled in and values rounded. Normalising it again changes nothing.
  const v1::JobSpec& spec() const;
  const UnitPlanner& kind() const;
  // The spec in one line.
  std::string Description() const;
  // What the submitter should know. `uncached_core_s` is the expected cost of what is left to do.
  std::vector<std::string> Warnings(double uncached_core_s, int threads) const;

  // At least 1.
  int64_t unit_count() const;
  // Takes microseconds for a small tree. An error is that unit's failure.
  absl::StatusOr<WorkPtr> WorkAt(int64_t unit) const;
  // The first of the rows that share a unit.
  Row RowOfUnit(int64_t unit) const;
  // A unit that can be made, to stand for the others. Null if none of a sample can.
  WorkPtr TypicalWork() const;
  // The sum of the units' expected_core_s, judged from a sample of them in a large job.
  double ExpectedCoreSeconds() const;
  // Up to `count` units spread over the job, in ascending order; all of them if there are no more.
  // Fewer are given where the trees are so large that WorkAt would be slow.
  std::vector<int64_t> SampleUnits(int64_t count) const;
  // The nodes in the largest tree, judged from a sample of the rows in a large job.
  int64_t LargestTreeNodes() const;
  // Roughly the memory that the plan holds.
  int64_t MemoryBytes() const;

  int64_t point_count() const;
  v1::Point PointAt(int64_t point) const;
  // What all the trees at a point have in common. InputAt adds what is a tree's own.
  Parameters ParametersAt(const v1::Point& point) const;
  // The rows of `point` run from FirstRow(point) up to FirstRow(point + 1).
  int64_t FirstRow(int64_t point) const;
  int64_t row_count() const { return FirstRow(point_count()); }
  Row RowAt(int64_t row) const;
  v1::TreeClass TreeAt(const Row& row) const;
  TreeSize SizeAt(const Row& row) const;
  // `point` is that of the row.
  absl::StatusOr<TreeInput> InputAt(const Row& row, const v1::Point& point) const;
  // Null for an ensemble. A row's `tree` is an index into them.
  const OwnTrees* own_trees() const;

  // Null unless the job has a mean precision. A row then has the last unit of its tree.
  const RoundUnits* round_units() const;
  // Only for such a job.
  const internal::Survey& SurveyAt(int64_t point) const;

 private:
  struct State;
  explicit Plan(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_PLAN_H_
