// The trees of each stratum are the first that fall in it, among the draws of the goal's seed. So
// they are independent, and have exactly the ensemble's distribution within the stratum.

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>
#include <utility>

#include "heminode/ensemble/drawer.h"
#include "heminode/numerics/random.h"
#include "heminode/status_macros.h"
#include "heminode/survey/allocation.h"
#include "heminode/survey/rate_bins.h"
#include "heminode/survey/sample_summary.h"
#include "heminode/survey/stopping.h"
#include "heminode/survey/survey.h"

namespace heminode::internal {
namespace {

class SampleSurvey final : public Survey {
 public:
  SampleSurvey(const Ensemble& ensemble, Model model, std::optional<GroupBy> group_by,
               int64_t max_nodes)
      : drawer_(ensemble, max_nodes), model_(model), group_by_(group_by) {
    if (group_by == GroupBy::kSize) sizes_ = Enumerate(ensemble, GroupBy::kSize).value_or(nullptr);
  }

  absl::StatusOr<std::vector<SurveyRun>> FirstRound(const SurveyGoal& goal) const override {
    HEMINODE_ASSIGN_OR_RETURN(const SizeFrame* frame, Frame());
    const std::vector<int64_t> wanted = FirstAllocation(frame->rough_moments(), model_);
    HEMINODE_ASSIGN_OR_RETURN(const double duration_s,
                              FirstDurationS(goal, std::reduce(wanted.begin(), wanted.end())));
    return DrawRuns(frame->strata(), goal.seed, wanted, std::vector<int64_t>(wanted.size()),
                    duration_s);
  }

  absl::StatusOr<Assessment> Assess(const SurveyGoal& goal,
                                    std::span<const SurveyedTree> trees) const override {
    HEMINODE_ASSIGN_OR_RETURN(const WeightedSample sample, Weigh(goal, trees));
    Assessment assessment = {SummariseSample(sample, trees), sample.weights()};
    if (!AllHaveResults(trees)) return assessment;
    const Verdict verdict = Judge(goal, trees, assessment.summary);
    assessment.stop = verdict.stop;
    if (verdict.stop != StopReason::kNone) return assessment;
    HEMINODE_ASSIGN_OR_RETURN(assessment.next_round, NextRuns(goal, trees, sample, verdict.growth));
    if (assessment.next_round.empty()) assessment.stop = StopReason::kCapped;
    return assessment;
  }

  absl::StatusOr<std::vector<RateBin>> Distribution(const SurveyGoal& goal,
                                                    std::span<const SurveyedTree> trees,
                                                    std::optional<double> width_hz) const override {
    HEMINODE_ASSIGN_OR_RETURN(const WeightedSample sample, Weigh(goal, trees));
    HEMINODE_ASSIGN_OR_RETURN(std::vector<RateBin> bins,
                              BinRates(trees, sample.weights(), width_hz));
    std::vector<double> inside(trees.size());
    for (RateBin& bin : bins) {
      for (size_t i = 0; i < trees.size(); ++i) {
        inside[i] = IsInBin(trees[i].firing->rate_hz, bin) ? 1 : 0;
      }
      // A count that is low by chance has too low a variance, so one tree is added.
      const double one_tree = 1 / static_cast<double>(trees.size());
      bin.probability_se = std::sqrt(sample.ErrorOfMean(inside).variance() + one_tree * one_tree);
    }
    return bins;
  }

  Tree TreeOf(uint64_t seed, int64_t tree) const override {
    const DrawnTree drawn = DrawAgain(seed, tree);
    if (sizes_ != nullptr) return sizes_->Representative(FindSize(*sizes_, drawn.size));
    if (group_by_ == GroupBy::kTuple) return TreeOfTuple(drawer_.branching(), drawn.tuple);
    return TreeOfChildCounts(drawn.children).Canonical();
  }
  TreeSize SizeOf(uint64_t seed, int64_t tree) const override { return DrawAgain(seed, tree).size; }
  // Equal trees would otherwise share their noise.
  uint64_t NoiseSeedOf(uint64_t seed, int64_t tree) const override {
    return SeedFrom(SeedFrom(SeedFrom("survey"), seed), tree);
  }

 private:
  absl::StatusOr<const SizeFrame*> Frame() const {
    std::call_once(frame_made_, [this] { frame_ = SizeFrame::Create(drawer_); });
    HEMINODE_RETURN_IF_ERROR(frame_.status());
    return frame_->get();
  }

  DrawnTree DrawAgain(uint64_t seed, int64_t tree) const {
    DrawnTree drawn;
    drawer_.Draw(seed, tree, drawn).IgnoreError();  // It was within the limit when it was chosen.
    return drawn;
  }

  // A pool grows until its part of the error is small.
  absl::StatusOr<WeightedSample> Weigh(const SurveyGoal& goal,
                                       std::span<const SurveyedTree> trees) const {
    constexpr double kPoolShareOfVariance = 0.1;
    HEMINODE_ASSIGN_OR_RETURN(const SizeFrame* frame, Frame());
    std::vector<TreeSize> sizes;
    sizes.reserve(trees.size());
    for (const SurveyedTree& tree : trees) sizes.push_back(SizeOf(goal.seed, tree.run.tree));
    for (int64_t pool = SizeFrame::kSmallestPool;; pool *= 4) {
      HEMINODE_ASSIGN_OR_RETURN(const SizeMoments moments, frame->Moments(goal.seed, pool));
      WeightedSample sample(*frame, moments, sizes);
      if (4 * pool > frame->largest_pool() || !AllHaveResults(trees)) return sample;
      const WeightedSample::Error error = sample.ErrorOfMean(RatesOf(trees));
      if (error.of_pool <= kPoolShareOfVariance * error.of_sample) return sample;
    }
  }

  // Another tree reduces the error from noise as much as a longer run does, and that from the
  // choice of trees too. So runs grow only when the number of trees cannot.
  absl::StatusOr<std::vector<SurveyRun>> NextRuns(const SurveyGoal& goal,
                                                  std::span<const SurveyedTree> trees,
                                                  const WeightedSample& sample,
                                                  double growth) const {
    const double duration_s = trees[0].run.duration_s;
    const double total_s = TotalDurationS(trees);
    if (std::ssize(trees) >= goal.max_draws) {
      const double factor = std::min(std::ceil(growth), std::floor(goal.max_total_s / total_s));
      std::vector<SurveyRun> runs;
      if (factor < 2) return runs;
      for (const SurveyedTree& tree : trees) runs.push_back({tree.run.tree, factor * duration_s});
      return runs;
    }
    HEMINODE_ASSIGN_OR_RETURN(const SizeFrame* frame, Frame());
    const int64_t most = std::min(goal.max_draws - std::ssize(trees),
                                  static_cast<int64_t>((goal.max_total_s - total_s) / duration_s));
    const std::vector<int64_t> wanted =
        FurtherAllocation(frame->rough_moments(), model_, sample, RatesOf(trees), growth, most);
    std::vector<int64_t> first_unused(wanted.size());
    for (size_t i = 0; i < trees.size(); ++i) {
      int64_t& first = first_unused[sample.strata()[i]];
      first = std::max(first, trees[i].run.tree + 1);
    }
    return DrawRuns(frame->strata(), goal.seed, wanted, first_unused, duration_s);
  }

  absl::StatusOr<std::vector<SurveyRun>> DrawRuns(const SizeStrata& strata, uint64_t seed,
                                                  std::vector<int64_t> wanted,
                                                  const std::vector<int64_t>& first_unused,
                                                  double duration_s) const {
    const int64_t total = std::reduce(wanted.begin(), wanted.end());
    std::vector<SurveyRun> runs;
    DrawnTree drawn;
    for (int64_t draw = std::ranges::min(first_unused); std::ssize(runs) < total; ++draw) {
      HEMINODE_RETURN_IF_ERROR(drawer_.Draw(seed, draw, drawn));
      const size_t stratum = strata.Of(drawn.size);
      if (wanted[stratum] == 0 || draw < first_unused[stratum]) continue;
      --wanted[stratum];
      runs.push_back({draw, duration_s});
    }
    return runs;
  }

  TreeDrawer drawer_;
  Model model_;
  std::optional<GroupBy> group_by_;
  std::shared_ptr<const TreeClasses> sizes_;  // Only to give the representatives of sizes.
  mutable std::once_flag frame_made_;
  mutable absl::StatusOr<std::unique_ptr<const SizeFrame>> frame_;
};

}  // namespace

std::shared_ptr<const Survey> MakeSampleSurvey(const Ensemble& ensemble, Model model,
                                               std::optional<GroupBy> group_by, int64_t max_nodes) {
  return std::make_shared<SampleSurvey>(ensemble, model, group_by, max_nodes);
}

}  // namespace heminode::internal
