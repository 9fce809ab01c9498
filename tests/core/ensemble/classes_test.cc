#include "heminode/ensemble/classes.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "heminode/numerics/random.h"

namespace heminode {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsSubsetOf;

constexpr GroupBy kGroupings[] = {GroupBy::kShape, GroupBy::kTuple, GroupBy::kSize};

std::string ClassOf(const Tree& tree, GroupBy group_by) {
  if (group_by == GroupBy::kShape) return absl::StrJoin(tree.Canonical().parents(), ",");
  if (group_by == GroupBy::kTuple) return FormatTuple(tree.Tuple());
  return absl::StrCat(tree.Size().leaves, "/", tree.Size().nodes);
}

std::map<std::string, double> ProbabilitiesOf(const TreeClasses& classes, GroupBy group_by) {
  std::map<std::string, double> probabilities;
  for (int64_t i = 0; i < classes.count(); ++i) {
    probabilities[ClassOf(classes.Representative(i), group_by)] += classes.Probability(i);
  }
  return probabilities;
}

std::set<std::vector<int32_t>> RepresentativesOf(const TreeClasses& classes) {
  std::set<std::vector<int32_t>> trees;
  for (int64_t i = 0; i < classes.count(); ++i) trees.insert(classes.Representative(i).parents());
  return trees;
}

// Every ordered tree, by trying each brood at each node in turn.
void GrowAll(const Ensemble& ensemble, std::vector<int32_t> parents, int32_t node,
             double probability, std::vector<std::pair<Tree, double>>& trees) {
  const Tree tree = *Tree::FromParents(parents);
  if (node == tree.node_count() || tree.Generations()[node] == ensemble.generations()) {
    trees.emplace_back(tree, probability);
    return;
  }
  for (const double chance : ensemble.pmfs()[tree.Generations()[node]]) {
    if (chance > 0) GrowAll(ensemble, parents, node + 1, probability * chance, trees);
    parents.push_back(node);
  }
}

double Choose(int n, int k) { return k == 0 ? 1 : Choose(n - 1, k - 1) * n / k; }

// The paper's P(D3 = 2 n3, D4 = 2 n4).
double PaperProbability(int n3, int n4, double p0) {
  return Choose(4, n3) * Choose(2 * n3, n4) * std::pow(p0, 4 + n3 - n4) * std::pow(1 - p0, n3 + n4);
}

TEST(EnumerateTest, CountsTheBinaryEnsembles) {
  const auto counts = [](const char* name, double p0) {
    std::vector<int64_t> found;
    for (const GroupBy group_by : kGroupings) {
      found.push_back(Enumerate(*Ensemble::Named(name, p0), group_by).value()->count());
    }
    return found;
  };
  EXPECT_THAT(counts("full-binary", 0.5), ElementsAre(55, 25, 13));
  EXPECT_THAT(counts("general-binary", 0.5), ElementsAre(65, 51, 28));
  EXPECT_THAT(counts("general-binary", 0), ElementsAre(20, 17, 17));
  EXPECT_THAT(counts("full-binary", 1), ElementsAre(1, 1, 1));
}

TEST(EnumerateTest, CountsTheUniformEnsembleAndMeetsItsMeans) {
  for (const auto& [group_by, count] :
       {std::pair{GroupBy::kTuple, 893'669}, std::pair{GroupBy::kSize, 8'852}}) {
    const auto classes = *Enumerate(*Ensemble::Named("uniform"), group_by);
    ASSERT_EQ(classes->count(), count);
    double nodes = 0;
    double leaves = 0;
    for (int64_t i = 0; i < count; ++i) {
      const TreeSize size = classes->Size(i);
      nodes += classes->Probability(i) * size.nodes;
      leaves += classes->Probability(i) * size.leaves;
      if (i % 499 == 0) {
        EXPECT_EQ(classes->Representative(i).Size(), size);
      }
    }
    EXPECT_NEAR(nodes, 56.625, 1e-8);
    EXPECT_NEAR(leaves, 34.375, 1e-8);
  }
}

TEST(EnumerateTest, MeetsThePapersClosedForms) {
  for (const double p0 : {0.5, 0.3}) {
    const double rounding = p0 == 0.5 ? 0 : 1e-15;
    const Ensemble ensemble = *Ensemble::Named("full-binary", p0);
    const auto tuples = *Enumerate(ensemble, GroupBy::kTuple);
    for (int64_t i = 0; i < tuples->count(); ++i) {
      std::vector<int64_t> widths = tuples->Representative(i).Tuple().nodes;
      widths.resize(5);
      EXPECT_NEAR(tuples->Probability(i), PaperProbability(widths[3] / 2, widths[4] / 2, p0),
                  rounding);
    }
    const auto sizes = *Enumerate(ensemble, GroupBy::kSize);
    for (int64_t i = 0; i < sizes->count(); ++i) {
      const int m = (sizes->Size(i).nodes - 7) / 2;
      double expected = 0;
      for (int n3 = (m + 2) / 3; n3 <= std::min(m, 4); ++n3) {
        expected += PaperProbability(n3, m - n3, p0);
      }
      EXPECT_NEAR(sizes->Probability(i), expected, rounding);
      EXPECT_EQ(sizes->Size(i).leaves, 4 + m);
    }
  }
}

TEST(EnumerateTest, AgreesWithBruteForceOnRandomBranching) {
  std::mt19937 random(1);
  for (int round = 0; round < 60; ++round) {
    // Few enough choices for brute force, with gaps and dead ends among them.
    std::vector<std::vector<double>> pmfs = {{0, 0, 0}, {0, 0, 0, 0, 0, 0}};
    if (round % 2 == 0) pmfs = {{0, 0, 0}, {0, 0, 0}, {0, 0, 0, 0, 0}};
    if (round % 3 == 0) pmfs = {{0, 0, 0, 0, 0}, {0, 0, 0, 0, 0, 0, 0}};
    for (std::vector<double>& pmf : pmfs) {
      for (const double share : {0.5, 0.3, 0.2}) pmf[random() % pmf.size()] += share;
    }
    const Ensemble ensemble = *Ensemble::FromBranching(pmfs);
    std::vector<std::pair<Tree, double>> trees;
    GrowAll(ensemble, {-1}, 0, 1, trees);
    std::set<std::vector<int32_t>> possible;
    for (const auto& [tree, probability] : trees) possible.insert(tree.Canonical().parents());

    for (const GroupBy group_by : kGroupings) {
      std::map<std::string, double> expected;
      for (const auto& [tree, probability] : trees) {
        expected[ClassOf(tree, group_by)] += probability;
      }
      const auto classes = *Enumerate(ensemble, group_by);
      ASSERT_EQ(classes->count(), expected.size());
      for (int64_t i = 0; i < classes->count(); ++i) {
        const Tree tree = classes->Representative(i);
        EXPECT_TRUE(possible.contains(tree.parents()));
        EXPECT_EQ(tree.Size(), classes->Size(i));
        EXPECT_NEAR(classes->Probability(i), expected[ClassOf(tree, group_by)], 1e-13);
      }
      EXPECT_EQ(RepresentativesOf(*classes).size(), expected.size());
    }
  }
}

TEST(EnumerateTest, RepresentativesDoNotDependOnP0) {
  for (const char* name : {"full-binary", "general-binary"}) {
    for (const GroupBy group_by : kGroupings) {
      const auto at = [&](double p0) {
        return RepresentativesOf(**Enumerate(*Ensemble::Named(name, p0, 4), group_by));
      };
      const auto all = at(0.5);
      EXPECT_EQ(at(0.01), all);
      EXPECT_TRUE(std::ranges::includes(all, at(0)));
      EXPECT_TRUE(std::ranges::includes(all, at(1)));
    }
  }
}

TEST(EnumerateTest, RepresentativesAreTheDocumentedOnes) {
  const Ensemble ensemble = *Ensemble::Named("general-binary");
  EXPECT_TRUE(
      RepresentativesOf(**Enumerate(ensemble, GroupBy::kTuple)).contains({-1, 0, 0, 1, 1, 2, 3}));
  EXPECT_TRUE(
      RepresentativesOf(**Enumerate(ensemble, GroupBy::kSize)).contains({-1, 0, 0, 1, 2, 3, 4}));
}

// Stored jobs know a class by its index, so another order would give their results to other trees.
TEST(EnumerateTest, ClassesKeepTheirOrderForEver) {
  const auto digest = [](const char* name, GroupBy group_by) {
    const auto classes = *Enumerate(*Ensemble::Named(name), group_by);
    std::string trees;
    for (int64_t i = 0; i < classes->count(); ++i) {
      absl::StrAppend(&trees, absl::StrJoin(classes->Representative(i).parents(), ","), ";");
    }
    return internal::SeedFrom(trees);
  };
  EXPECT_EQ(digest("full-binary", GroupBy::kShape), 7483803686113624994U);
  EXPECT_EQ(digest("full-binary", GroupBy::kTuple), 7669760545979983344U);
  EXPECT_EQ(digest("full-binary", GroupBy::kSize), 11782718492862699015U);
  EXPECT_EQ(digest("general-binary", GroupBy::kShape), 10577954986536988041U);
  EXPECT_EQ(digest("general-binary", GroupBy::kTuple), 3556095576515265557U);
  EXPECT_EQ(digest("general-binary", GroupBy::kSize), 11834453506909569847U);
  EXPECT_EQ(digest("uniform", GroupBy::kSize), 1670402195840830237U);
}

TEST(EnumerateTest, RefusesJustPastTheClassLimit) {
  const Ensemble ensemble = *Ensemble::Named("general-binary");
  for (const GroupBy group_by : kGroupings) {
    const int64_t count = Enumerate(ensemble, group_by).value()->count();
    EXPECT_TRUE(Enumerate(ensemble, group_by, {.max_classes = count}).ok());
    const absl::Status status = Enumerate(ensemble, group_by, {.max_classes = count - 1}).status();
    EXPECT_TRUE(absl::IsResourceExhausted(status));
    EXPECT_THAT(status.ToString(),
                AllOf(HasSubstr(absl::StrCat("limit of ", count - 1)), HasSubstr("--samples")));
  }
}

TEST(EnumerateTest, RefusesVastEnsembles) {
  for (const GroupBy group_by : kGroupings) {
    for (const int32_t generations : {6, 8, 10'000}) {
      EXPECT_THAT(
          Enumerate(*Ensemble::Named("uniform", 0, generations), group_by).status().ToString(),
          AllOf(HasSubstr("limit"), HasSubstr("--samples")));
    }
  }
}

TEST(EnumerateTest, TakesWideAndDeepEnsemblesOfFewClasses) {
  for (const GroupBy group_by : kGroupings) {
    const auto wide = *Enumerate(*Ensemble::Named("full-binary", 0, 14), group_by);
    EXPECT_EQ(wide->Representative(0).node_count(), 32'767);
    const std::vector<std::vector<double>> chains(500, {0.5, 0.5});
    EXPECT_EQ(Enumerate(*Ensemble::FromBranching(chains), group_by).value()->count(), 501);
  }
}

TEST(EnsembleTest, NamesWhatIsWrong) {
  const auto fault = [](const std::vector<double>& pmf) {
    return Ensemble::FromBranching({{0, 1}, pmf}).status().ToString();
  };
  EXPECT_THAT(fault({0.5, 0.4}), HasSubstr("generation 1 sums to 0.9"));
  EXPECT_THAT(fault({}), HasSubstr("sums to 0"));
  EXPECT_THAT(fault({-0.5, 1.5}), HasSubstr("holds -0.5"));
  EXPECT_THAT(fault({NAN, 1}), HasSubstr("holds nan"));
  EXPECT_EQ(fault({0.3333333, 0.3333333, 0.3333333}), "OK");
  EXPECT_THAT(Ensemble::Named("binary").status().ToString(), HasSubstr("full-binary"));
  EXPECT_THAT(Ensemble::Named("full-binary", NAN).status().ToString(), HasSubstr("p0"));
  EXPECT_THAT(Ensemble::Named("uniform", 0, -1).status().ToString(), HasSubstr("generations"));
}

TEST(SampleTest, DrawsEachClassAsOftenAsItsProbability) {
  constexpr int kDraws = 20'000;
  const Ensemble ensemble = *Ensemble::Named("general-binary", 0.3);
  for (const GroupBy group_by : kGroupings) {
    const auto exact = *Enumerate(ensemble, group_by);
    const auto drawn = *Sample(ensemble, kDraws, 7, group_by);
    std::map<std::string, double> shares = ProbabilitiesOf(*drawn, group_by);
    EXPECT_EQ(shares.size(), drawn->count());
    for (const auto& [name, p] : ProbabilitiesOf(*exact, group_by)) {
      EXPECT_NEAR(shares[name], p, 5 * std::sqrt(p * (1 - p) / kDraws)) << name;
    }
    EXPECT_THAT(RepresentativesOf(*drawn), IsSubsetOf(RepresentativesOf(*exact)));
  }
}

TEST(SampleTest, ADrawDependsOnlyOnItsSeedAndNumber) {
  const Ensemble ensemble = *Ensemble::Named("uniform");
  const auto few = *Sample(ensemble, 4, 1);
  const auto many = *Sample(ensemble, 50, 1);
  std::vector<int64_t> nodes;
  for (int64_t i = 0; i < few->count(); ++i) {
    EXPECT_EQ(few->Representative(i), many->Representative(i));
    EXPECT_EQ(few->Probability(i), 0.25);
    nodes.push_back(few->Size(i).nodes);
  }
  // Published results name their trees by seed, so these may never change.
  EXPECT_THAT(nodes, ElementsAre(90, 52, 49, 81));
  EXPECT_NE(RepresentativesOf(**Sample(ensemble, 4, 2)), RepresentativesOf(*few));
}

TEST(SampleTest, GroupsBySizeWhereSizesCannotBeEnumerated) {
  const auto classes = *Sample(*Ensemble::Named("uniform", 0, 7), 5, 1, GroupBy::kSize);
  EXPECT_EQ(classes->Representative(0).Size(), classes->Size(0));
}

TEST(SampleTest, RefusesTooManyDrawsAndNodes) {
  const auto fault = [](int32_t generations, int64_t draws) {
    return Sample(*Ensemble::Named("uniform", 0, generations), draws, 1).status().ToString();
  };
  EXPECT_THAT(fault(4, 0), HasSubstr("at least 1"));
  EXPECT_THAT(fault(4, 3'000'000), HasSubstr("limit of 2000000 trees"));
  EXPECT_THAT(fault(1000, 10), HasSubstr("limit of 100000 nodes"));
  EXPECT_THAT(fault(10, 1'000'000), HasSubstr("nodes in all"));
}

}  // namespace
}  // namespace heminode
