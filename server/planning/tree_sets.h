#ifndef HEMINODE_SERVER_PLANNING_TREE_SETS_H_
#define HEMINODE_SERVER_PLANNING_TREE_SETS_H_

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/ensemble/classes.h"
#include "heminode/survey/survey.h"
#include "heminode/v1/spec.pb.h"
#include "server/parameters/grid.h"
#include "server/planning/own_trees.h"

namespace heminode::server {

// A stored job was checked when it came, and must outlive any change to the limits.
enum class Limits : uint8_t { kEnforced, kWaived };

// One tree, with all that its simulation at one point depends on.
struct TreeInput {
  Tree tree;
  Parameters parameters;
};

// The trees at each point of a grid. There is a set for each value of p0, of generations and, where
// it draws the trees, of the seed. The user's own trees are one set.
// Where a survey draws the trees, a set is only a sample that shows which sizes occur.
class TreeSets {
 public:
  // `spec` is normalised, and must outlive the sets. `grid` is its grid.
  static absl::StatusOr<TreeSets> Create(const v1::JobSpec& spec, const Grid& grid, Limits limits);

  int64_t size() const { return axes_.size(); }
  const TreeClasses& operator[](int64_t set) const { return *sets_[set]; }
  int64_t SetOf(int64_t point) const { return axes_.Project(point); }
  int64_t FirstPointOf(int64_t set) const { return axes_.Lift(set); }

  // Only for a job with a mean precision.
  const internal::Survey& SurveyOf(int64_t set) const { return *surveys_[set]; }

  // Null for an ensemble.
  const OwnTrees* own() const { return own_.get(); }
  // `common` holds the parameters of `point`.
  absl::StatusOr<TreeInput> InputOf(int64_t set, int64_t index, const v1::Point& point,
                                    Parameters common) const;

  // The first point that has the same trees and differs at most in p0, which then only weighs them.
  int64_t FirstWithSameTrees(int64_t point) const;

 private:
  explicit TreeSets(Subgrid axes) : axes_(std::move(axes)) {}

  absl::Status AddSurveys(const v1::JobSpec& spec, const Grid& grid, Limits limits);

  Subgrid axes_;
  std::shared_ptr<const OwnTrees> own_;
  std::vector<std::shared_ptr<const TreeClasses>> sets_;
  std::vector<std::shared_ptr<const internal::Survey>> surveys_;
  // For each set, the first with the same trees.
  std::vector<int64_t> originals_;
};

// Whether each point's seed decides which trees are drawn.
bool SeedDrawsTrees(const v1::JobSpec& spec);
// Whether the parameter with this field number bears on which trees there are, or on their weights.
bool ChoosesTrees(const v1::JobSpec& spec, int field);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_TREE_SETS_H_
