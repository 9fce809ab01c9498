#ifndef HEMINODE_SERVER_PLANNING_NODE_NAMES_H_
#define HEMINODE_SERVER_PLANNING_NODE_NAMES_H_

// What users call their trees and nodes.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

// A spec's one tree, or the trees of its collection.
int GivenTreeCount(const v1::JobSpec& spec);
const v1::Tree& GivenTree(const v1::JobSpec& spec, int given);
// Empty only for one tree without a name.
std::string GivenTreeName(const v1::JobSpec& spec, int given);
// "the tree", or "the tree 'cell2'" in a collection.
std::string TreeInWords(const v1::JobSpec& spec, int given);
// In a collection, puts the tree's name before an error's message.
absl::Status InTree(const v1::JobSpec& spec, int given, absl::Status status);

std::string NodeName(const v1::Tree& tree, int32_t node);

// Finds nodes by name. The tree must outlive it.
class NodeFinder {
 public:
  explicit NodeFinder(const v1::Tree& tree);

  std::optional<int32_t> Find(const std::string& name) const;
  // For an error: "its nodes have names such as 'a'", or how they are numbered.
  std::string Hint() const;

 private:
  const v1::Tree& tree_;
  absl::flat_hash_map<std::string_view, int32_t> by_name_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_NODE_NAMES_H_
