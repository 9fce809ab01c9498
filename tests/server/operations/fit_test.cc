#include "server/operations/fit.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "heminode/ensemble/classes.h"
#include "server/operations/uploads.h"
#include "tests/server/operations/lab.h"
#include "tests/server/planning/specs.h"

namespace heminode::server::operations {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class FitTest : public testing::Test {
 protected:
  using Parents = std::vector<int32_t>;

  static Parents Chain(int32_t nodes) {
    Parents parents;
    for (int32_t node = 0; node < nodes; ++node) parents.push_back(node - 1);
    return parents;
  }

  static Parents Star(int32_t children) {
    Parents parents(children + 1, 0);
    parents[0] = -1;
    return parents;
  }

  // Each generation has `width` nodes, which are all children of one node.
  static Parents Comb(int32_t generations, int32_t width) {
    Parents parents = {-1};
    for (int32_t g = 0; g < generations; ++g) {
      parents.insert(parents.end(), width, static_cast<int32_t>(parents.size()) - 1);
    }
    return parents;
  }

  static std::vector<Parents> Draw(const std::string& ensemble, int64_t count, double p0 = 0.5) {
    const auto draws = Must(Sample(Must(Ensemble::Named(ensemble, p0)), count, /*seed=*/1));
    std::vector<Parents> trees;
    trees.reserve(count);
    for (int64_t i = 0; i < count; ++i) trees.push_back(draws->Representative(i).parents());
    return trees;
  }

  absl::StatusOr<v1::FitEnsembleResponse> FitSpec(const v1::JobSpec& spec) {
    v1::FitEnsembleRequest request;
    *request.mutable_spec() = spec;
    return FitEnsemble(lab_.backend, ada_, request);
  }

  v1::FitEnsembleResponse Fit(const std::vector<Parents>& trees) {
    v1::JobSpec spec;
    for (const Parents& tree : trees) {
      spec.mutable_collection()->add_trees()->mutable_parents()->Add(tree.begin(), tree.end());
    }
    v1::FitEnsembleResponse fit = Must(FitSpec(spec));
    EXPECT_LT(fit.ByteSizeLong(), 4 << 20);
    return fit;
  }

  // Plans the ensemble that the text describes, which must be the one in the reply.
  static int64_t PlannedUnits(const v1::FitEnsembleResponse& fit) {
    v1::JobSpec spec;
    spec.mutable_ensemble()->set_samples(fit.ensemble().samples());
    for (const auto generation : absl::StrSplit(fit.branching_text(), ';')) {
      v1::Pmf& pmf = *spec.mutable_ensemble()->add_branching();
      for (const auto fraction : absl::StrSplit(generation, ',')) {
        const std::vector<std::string> parts = absl::StrSplit(fraction, '/');
        pmf.add_probabilities(std::stod(parts[0]) / (parts.size() > 1 ? std::stod(parts[1]) : 1));
      }
    }
    EXPECT_TRUE(spec.ensemble().SerializeAsString() == fit.ensemble().SerializeAsString());
    return Must(CreatePlan(spec)).unit_count();
  }

  static std::string Verdict(const v1::FitEnsembleResponse& fit) {
    return absl::StrJoin(fit.verdict(), " ");
  }

  static std::vector<std::string> ColumnNames(const v1::TableChunk& table) {
    std::vector<std::string> names;
    for (const v1::Column& column : table.header().columns()) names.push_back(column.name());
    return names;
  }

  Lab lab_;
  const Caller ada_ = lab_.Join("ada", Role::kMember);
};

TEST_F(FitTest, GivesCountsProbabilitiesAndIntervals) {
  const auto fit = Fit({{-1, 0, 0, 1, 1}, {-1, 0, 0, 1, 1, 2, 2}, {-1, 0, 0, 2, 2}});
  EXPECT_EQ(fit.branching_text(), "0,0,1;1/3,0,2/3");
  EXPECT_EQ(PlannedUnits(fit), 3);

  const v1::TableChunk& table = fit.branching();
  EXPECT_THAT(ColumnNames(table), ElementsAre("generation", "children", "count", "probability",
                                              "probability_low", "probability_high", "nodes"));
  EXPECT_EQ(table.row_count(), 7);
  EXPECT_THAT(table.columns(0).int64s(), ElementsAre(0, 0, 0, 1, 1, 1, 2));
  EXPECT_THAT(table.columns(1).int64s(), ElementsAre(0, 1, 2, 0, 1, 2, 0));
  EXPECT_THAT(table.columns(2).int64s(), ElementsAre(0, 0, 3, 2, 0, 4, 8));
  EXPECT_THAT(table.columns(3).doubles(), ElementsAre(0, 0, 1, 1.0 / 3, 0, 2.0 / 3, 1));
  EXPECT_NEAR(table.columns(4).doubles(2), std::cbrt(0.025), 1e-12);
  EXPECT_NEAR(table.columns(5).doubles(0), 1 - std::cbrt(0.025), 1e-12);
  EXPECT_THAT(table.columns(6).int64s(), ElementsAre(3, 3, 3, 6, 6, 6, 8));
}

TEST_F(FitTest, ComparesObservedAndPredictedSizes) {
  const auto fit = Fit({{-1, 0, 0}, {-1, 0, 0, 1, 1, 2, 2}});
  const v1::TableChunk& table = fit.comparison();
  EXPECT_THAT(ColumnNames(table), ElementsAre("quantity", "statistic", "observed", "predicted",
                                              "low", "high", "p_value"));
  const auto row = [&table](int i) {
    return std::tuple(table.columns(0).strings(i), table.columns(1).strings(i),
                      table.columns(2).doubles(i), table.columns(3).doubles(i));
  };
  using testing::DoubleEq;
  using testing::FieldsAre;
  EXPECT_THAT(row(0), FieldsAre("leaves", "mean", 3, 3));
  EXPECT_THAT(row(1), FieldsAre("leaves", "sd", 1, DoubleEq(std::sqrt(0.5))));
  EXPECT_THAT(row(2), FieldsAre("nodes", "mean", 5, 5));
  EXPECT_THAT(row(3), FieldsAre("nodes", "sd", 2, DoubleEq(std::sqrt(2))));
  EXPECT_THAT(row(4), FieldsAre("nodes", "lower_quartile", 4, testing::_));
  EXPECT_THAT(table.columns(6).absent(), ElementsAre(0, 2, 5));
}

TEST_F(FitTest, SaysHowWellTheModelDescribesTheTrees) {
  EXPECT_THAT(Verdict(Fit(Draw("uniform", 50))), HasSubstr("These 50 trees are consistent"));
  EXPECT_THAT(Verdict(Fit(Draw("uniform", 5))), HasSubstr("With 5 trees, the test cannot tell"));
  EXPECT_THAT(Verdict(Fit(std::vector(30, Star(3)))), HasSubstr("cannot tell"));
  EXPECT_THAT(Verdict(Fit(std::vector(30, Comb(4, 2)))),
              testing::AllOf(HasSubstr("does not describe"), HasSubstr("more alike")));
  std::vector<Parents> mixture = Draw("full-binary", 40, 0.1);
  for (const Parents& tree : Draw("full-binary", 40, 0.9)) mixture.push_back(tree);
  EXPECT_THAT(Verdict(Fit(mixture)),
              testing::AllOf(HasSubstr("does not describe"), HasSubstr("differ more")));
}

TEST_F(FitTest, FitsOneNode) {
  const auto fit = Must(FitSpec(Spec("tree { parents: [-1] }")));
  EXPECT_EQ(fit.branching_text(), "1");
  EXPECT_EQ(PlannedUnits(fit), 1);
  EXPECT_THAT(Verdict(fit), HasSubstr("With 1 tree, the test cannot tell"));
}

TEST_F(FitTest, ListsFewRowsForANodeWithManyChildren) {
  const auto fit = Fit({Star(30), Star(1000)});
  EXPECT_THAT(fit.branching().columns(1).int64s(), ElementsAre(0, 1, 2, 3, 4, 30, 1000, 0));
  EXPECT_EQ(PlannedUnits(fit), 2);
}

TEST_F(FitTest, SamplesOnlyAnEnsembleWithManyTuples) {
  const auto few = Fit(Draw("full-binary", 100));
  EXPECT_EQ(few.ensemble().samples(), 0);
  EXPECT_EQ(PlannedUnits(few), 25);
  // This one could be enumerated, but has nearly a million tuples.
  EXPECT_EQ(PlannedUnits(Fit(Draw("uniform", 100))), 1000);
  // This one's largest tree has 2^31 - 1 nodes.
  EXPECT_EQ(PlannedUnits(Fit({Comb(30, 2)})), 1000);
}

TEST_F(FitTest, RunsAtTheLimitOfGenerations) {
  const auto fit = Fit({Chain(10'001), Chain(5'000)});
  EXPECT_EQ(PlannedUnits(fit), 2);
  // The table is joined from several chunks.
  ASSERT_EQ(fit.branching().row_count(), 20'001);
  ASSERT_EQ(fit.branching().columns(0).int64s_size(), 20'001);
  EXPECT_EQ(fit.branching().columns(0).int64s(20'000), 10'000);
}

TEST_F(FitTest, DrawsFewerTreesIfSomeAreTooLarge) {
  const auto fit = Fit({Comb(200, 200)});
  EXPECT_LT(PlannedUnits(fit), 100);
  EXPECT_THAT(Verdict(fit), HasSubstr("under-represent large trees"));
}

TEST_F(FitTest, SaysWhenTheValueIsTooLongForAnArgument) {
  const auto fit = Fit({Comb(70, 1000)});
  EXPECT_GT(fit.branching_text().size(), 128 << 10);
  EXPECT_THAT(Verdict(fit), HasSubstr("too long for one argument"));
}

TEST_F(FitTest, SaysWhyAnEnsembleCannotRun) {
  const std::vector<std::pair<Parents, std::string>> cases = {
      {Star(1001), "1000 children"},
      {Chain(10'002), "10000"},
      {Comb(200, 900), "100000 probabilities"}};
  for (const auto& [tree, limit] : cases) {
    const auto fit = Fit({tree});
    EXPECT_THAT(Verdict(fit), testing::AllOf(HasSubstr("cannot be run"), HasSubstr(limit)));
    EXPECT_FALSE(fit.has_ensemble());
    EXPECT_EQ(fit.branching_text(), "");
    EXPECT_GT(fit.branching().row_count(), 0);
  }
}

TEST_F(FitTest, SaysWhenTheTableIsCutShort) {
  const v1::TableChunk table = Fit({Chain(30'000)}).branching();
  EXPECT_TRUE(table.header().partial());
  EXPECT_THAT(table.header().notes(), testing::Contains(HasSubstr("25000 to 29999 are left out")));
}

TEST_F(FitTest, RemovesLeavesAndIgnoresTheRestOfTheSpec) {
  const auto fit = Must(FitSpec(Spec(R"(
      tree { parents: [-1, 0, 0, 1, 1] names: ["a", "b", "c", "d", "e"] } remove: "e"
      lesion: LESION_EACH_LEAF parameters { p0: [0.1, 0.2] kappa_ms_per_cm2: [1, 2] })")));
  EXPECT_EQ(fit.branching_text(), "0,0,1;1/2,1/2");
  EXPECT_EQ(fit.branching().columns(6).int64s(0), 1);
}

TEST_F(FitTest, CountsUploadedAndRepeatedTrees) {
  v1::JobSpec spec = Spec("collection { trees { parents: [-1] } }");
  v1::UploadSpecPartRequest upload;
  *upload.mutable_part() =
      Spec("collection { trees { parents: [-1, 0] } trees { parents: [-1, 0] } }");
  spec.add_uploaded_parts(Must(UploadSpecPart(lab_.backend, ada_, upload)).id());
  EXPECT_EQ(Must(FitSpec(spec)).branching_text(), "1/3,2/3");
}

TEST_F(FitTest, RefusesWhatIsNotATreeOrACollection) {
  for (const char* text : {"", "collection {}", "ensemble { name: 'uniform' }",
                           "collection { trees { parents: [-1, 5] } }"}) {
    EXPECT_EQ(FitSpec(Spec(text)).status().code(), absl::StatusCode::kInvalidArgument) << text;
  }
}

}  // namespace
}  // namespace heminode::server::operations
