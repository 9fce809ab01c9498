#ifndef HEMINODE_SERVER_PLANNING_OWN_TREES_H_
#define HEMINODE_SERVER_PLANNING_OWN_TREES_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/ensemble/classes.h"
#include "heminode/model/parameters.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

// The user's own trees: one tree or a collection, less the leaves in the spec's `remove`. With a
// lesion, each of these intact trees is followed by a tree for each leaf that it can lose. Those
// have a probability of 0, and are made on demand. Immutable.
class OwnTrees final : public TreeClasses {
 public:
  // `spec` is normalised, and must outlive the result. A wrong `remove` or `lesion` is refused.
  static absl::StatusOr<std::shared_ptr<const OwnTrees>> Create(const v1::JobSpec& spec);

  int64_t count() const override { return std::ssize(entries_); }
  double Probability(int64_t index) const override;
  TreeSize Size(int64_t index) const override;
  // Its nodes are in the user's order.
  Tree Representative(int64_t index) const override;

  // The place in the spec of the tree that this one was made from.
  int GivenIndex(int64_t index) const { return entries_[index].given; }
  int64_t IntactIndex(int64_t index) const { return intact_[GivenIndex(index)].index; }
  // Below the root, in the intact tree.
  int32_t IntactGenerations(int64_t index) const { return intact_[GivenIndex(index)].generations; }
  // The name of the leaf that the lesion took, or "" for an intact tree.
  std::string LostLeaf(int64_t index) const;
  // The nodes of the given tree that this one lacks, in ascending order.
  std::vector<int32_t> RemovedNodes(int64_t index) const;

  // Adds this tree's areas, kappas and leaf inputs to the parameters of `point`.
  absl::Status Specialise(int64_t index, const v1::Point& point, Parameters& parameters) const;

 private:
  struct Intact {
    Tree given;
    int64_t index = 0;
    TreeSize size = {};
    int32_t generations = 0;
  };
  struct Entry {
    int given = 0;
    int32_t lost_leaf = -1;  // Numbered as in the given tree.
    bool exposes_parent = false;
  };

  explicit OwnTrees(const v1::JobSpec& spec) : spec_(spec) {}
  absl::Status Add(int given);

  const v1::JobSpec& spec_;
  std::vector<int32_t> removed_;  // By `remove`, which only one tree can have.
  std::vector<Intact> intact_;
  std::vector<Entry> entries_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_OWN_TREES_H_
