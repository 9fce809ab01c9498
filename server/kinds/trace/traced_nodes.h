#ifndef HEMINODE_SERVER_KINDS_TRACE_TRACED_NODES_H_
#define HEMINODE_SERVER_KINDS_TRACE_TRACED_NODES_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/v1/spec.pb.h"
#include "server/planning/tree_sets.h"

namespace heminode::server {

// What a trace calls the root. In a collection it is "root", whatever each tree's own name for it.
std::string RootName(const v1::JobSpec& spec);

// The nodes that a trace names, in each tree of a job.
class TracedNodes {
 public:
  // Every tree must have all the nodes. `trees` must outlive the result.
  static absl::StatusOr<TracedNodes> Find(const v1::JobSpec& spec, const TreeSets& trees);

  // Their numbers in the tree at this place in its set.
  std::vector<int32_t> InTree(int64_t index) const;

 private:
  const OwnTrees* own_ = nullptr;
  // For each tree as the user gave it, or once for all the trees of an ensemble.
  std::vector<std::vector<int32_t>> nodes_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_TRACE_TRACED_NODES_H_
