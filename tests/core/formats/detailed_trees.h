#ifndef HEMINODE_TESTS_CORE_FORMATS_DETAILED_TREES_H_
#define HEMINODE_TESTS_CORE_FORMATS_DETAILED_TREES_H_

#include <gtest/gtest.h>

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "heminode/formats/read_tree.h"

namespace heminode::examples {

inline absl::StatusOr<std::vector<DetailedTree>> AllTrees(const std::string& bytes,
                                                          const ImportOptions& options = {},
                                                          const ImportDetails& details = {}) {
  std::vector<DetailedTree> trees;
  absl::Status status = ImportTrees(bytes, options, details, [&trees](DetailedTree tree) {
    trees.push_back(std::move(tree));
    return absl::OkStatus();
  });
  if (!status.ok()) return status;
  return trees;
}

// Throws if the file is refused.
inline DetailedTree OnlyTree(const std::string& bytes, const ImportOptions& options = {},
                             const ImportDetails& details = {}) {
  std::vector<DetailedTree> trees = AllTrees(bytes, options, details).value();
  EXPECT_EQ(trees.size(), 1);
  return std::move(trees.at(0));
}

// Empty if there is none.
inline std::string ImportError(const std::string& bytes, const ImportOptions& options = {},
                               LinkData links = LinkData::kAvailable) {
  return std::string(AllTrees(bytes, options, {links}).status().message());
}

// "parents / names"
inline std::string Outline(const ImportedTree& imported) {
  return absl::StrCat(absl::StrJoin(imported.named.tree.parents(), ","), " / ",
                      absl::StrJoin(imported.named.names, " "));
}

}  // namespace heminode::examples

#endif  // HEMINODE_TESTS_CORE_FORMATS_DETAILED_TREES_H_
