#include "heminode/tree/tree.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>
#include <string>
#include <vector>

#include "tests/core/examples.h"

namespace heminode {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

using examples::ChainOf;
using examples::RandomTree;
using examples::Shuffled;

TEST(TreeTest, DescribesATreeInAnyNumbering) {
  const Tree tree = *Tree::FromParents({3, 3, 0, -1, 0});
  EXPECT_EQ(tree.root(), 3);
  EXPECT_THAT(tree.Leaves(), ElementsAre(1, 2, 4));
  EXPECT_THAT(tree.Generations(), ElementsAre(1, 1, 2, 0, 2));
  EXPECT_EQ(tree.Size(), (TreeSize{.leaves = 3, .nodes = 5}));
  EXPECT_EQ(FormatTuple(tree.Tuple()), "1-2-2/0-1-2");
  EXPECT_EQ(FormatTuple(ChainOf(1).Tuple()), "1/1");
}

TEST(TreeTest, NamesWhatIsWrongWithParents) {
  const auto fault = [](const std::vector<int32_t>& parents) {
    return Tree::FromParents(parents).status().ToString();
  };
  EXPECT_THAT(fault({}), HasSubstr("at least one node"));
  EXPECT_THAT(fault({-1, 2}), HasSubstr("node 1 has parent 2"));
  EXPECT_THAT(fault({-1, 0, -1}), HasSubstr("nodes 0 and 2 are both roots"));
  EXPECT_THAT(fault({1, 0}), HasSubstr("no root"));
  EXPECT_THAT(fault({-1, 2, 3, 2}), HasSubstr("node 2 is its own ancestor"));
}

TEST(TreeTest, CanonicalFormIgnoresNumbering) {
  for (int nodes = 1; nodes < 200; ++nodes) {
    const Tree tree = RandomTree(nodes, nodes);
    EXPECT_EQ(Shuffled(tree, 0).Canonical(), tree.Canonical());
    EXPECT_EQ(tree.Canonical().Tuple(), tree.Tuple());
  }
}

TEST(TreeTest, CanonicalFormsAreAsManyAsRootedTrees) {
  std::set<std::vector<int32_t>> shapes = {{-1}};
  for (const size_t rooted_trees : {1, 2, 4, 9, 20, 48, 115, 286}) {
    std::set<std::vector<int32_t>> grown;
    for (std::vector<int32_t> parents : shapes) {
      for (parents.push_back(0); parents.back() + 1 < std::ssize(parents); ++parents.back()) {
        grown.insert(Tree::FromParents(parents)->Canonical().parents());
      }
    }
    shapes = grown;
    EXPECT_EQ(shapes.size(), rooted_trees);
  }
}

TEST(TreeTest, LabelsOrderNodesThatAreOtherwiseAlike) {
  const Tree tree = *Tree::FromParents({-1, 0, 0, 1, 2});
  EXPECT_THAT(tree.CanonicalOrder(std::vector{0, 0, 0, 7, 5}), ElementsAre(0, 2, 1, 4, 3));
  EXPECT_THAT(tree.CanonicalOrder(std::vector{0, 0, 0, 5, 7}), ElementsAre(0, 1, 2, 3, 4));
}

TEST(TreeTest, ALongChainOverflowsNoStack) {
  EXPECT_EQ(Shuffled(ChainOf(100'000), 1).Canonical(), ChainOf(100'000));
}

}  // namespace
}  // namespace heminode
