#include "server/planning/node_names.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "server/planning/convert.h"

namespace heminode::server {

int GivenTreeCount(const v1::JobSpec& spec) {
  return spec.has_tree() ? 1 : spec.collection().trees_size();
}

const v1::Tree& GivenTree(const v1::JobSpec& spec, int given) {
  return spec.has_tree() ? spec.tree() : spec.collection().trees(given);
}

std::string GivenTreeName(const v1::JobSpec& spec, int given) {
  const std::string& name = GivenTree(spec, given).name();
  return name.empty() && spec.has_collection() ? absl::StrCat(given) : name;
}

std::string TreeInWords(const v1::JobSpec& spec, int given) {
  if (!spec.has_collection()) return "the tree";
  return absl::StrCat("the tree '", Excerpt(GivenTreeName(spec, given)), "'");
}

absl::Status InTree(const v1::JobSpec& spec, int given, absl::Status status) {
  if (status.ok() || !spec.has_collection()) return status;
  return {status.code(), absl::StrCat("in ", TreeInWords(spec, given), ": ", status.message())};
}

std::string NodeName(const v1::Tree& tree, int32_t node) {
  return node < tree.names_size() ? tree.names(node) : absl::StrCat(node);
}

NodeFinder::NodeFinder(const v1::Tree& tree) : tree_(tree), by_name_(tree.names_size()) {
  for (int32_t node = 0; node < tree.names_size(); ++node) by_name_[tree.names(node)] = node;
}

std::optional<int32_t> NodeFinder::Find(const std::string& name) const {
  if (const auto found = by_name_.find(name); found != by_name_.end()) return found->second;
  int32_t node = 0;
  if (by_name_.empty() && absl::SimpleAtoi(name, &node) && node >= 0 && node < tree_.parents_size())
    return node;
  return std::nullopt;
}

std::string NodeFinder::Hint() const {
  if (by_name_.empty())
    return absl::StrCat("its nodes are numbered from 0 to ", tree_.parents_size() - 1);
  return absl::StrCat("its nodes have names such as '", Excerpt(tree_.names(0)), "'");
}

}  // namespace heminode::server
