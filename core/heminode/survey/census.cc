// A census simulates every class, so its only error is noise.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "heminode/statistics/simulation_id.h"
#include "heminode/status_macros.h"
#include "heminode/survey/rate_bins.h"
#include "heminode/survey/stopping.h"
#include "heminode/survey/survey.h"

namespace heminode::internal {
namespace {

// One simulation, with the total probability of the classes that share it.
struct SharedRun {
  Firing firing;
  double probability = 0;
};

double ErrorOfCensusMean(std::span<const SharedRun> runs) {
  // Each rate's error includes one extra spike. With many silent trees, their sum would be far too
  // large, so the mean gets just one.
  double variance = 0;
  double extra_spike = 0;
  for (const auto& [firing, p] : runs) {
    const double se = firing.rate_se_hz.value_or(0);
    variance += p * p * NoiseVariance(firing);
    extra_spike = std::max(extra_spike, p * p * (se * se - NoiseVariance(firing)));
  }
  return std::sqrt(variance + extra_spike);
}

// The chance that another run of this tree would give a rate in the bin.
double ChanceOfBin(const Firing& firing, const RateBin& bin) {
  const double scale = std::numbers::sqrt2 * firing.rate_se_hz.value_or(0);
  if (scale == 0) return IsInBin(firing.rate_hz, bin) ? 1 : 0;
  const auto below = [&](double hz) {
    return hz <= 0 ? 0 : std::erfc((firing.rate_hz - hz) / scale) / 2;
  };
  return below(bin.end_hz) - below(bin.start_hz);
}

class Census final : public Survey {
 public:
  Census(std::shared_ptr<const TreeClasses> classes, Model model)
      : classes_(std::move(classes)), model_(model) {}

  absl::StatusOr<std::vector<SurveyRun>> FirstRound(const SurveyGoal& goal) const override {
    HEMINODE_ASSIGN_OR_RETURN(const double duration_s, FirstDurationS(goal, classes_->count()));
    std::vector<SurveyRun> runs(classes_->count());
    for (int64_t i = 0; i < classes_->count(); ++i) runs[i] = {i, duration_s};
    return runs;
  }

  absl::StatusOr<Assessment> Assess(const SurveyGoal& goal,
                                    std::span<const SurveyedTree> trees) const override {
    Assessment assessment = {.weights = Weights()};
    SummaryBuilder builder;
    for (const auto& [run, firing] : trees) {
      const double p = classes_->Probability(run.tree);
      if (firing) {
        builder.Add(p, *firing, SimulationId(classes_->Size(run.tree), *firing));
      } else {
        builder.AddMissing(p);
      }
    }
    assessment.summary = builder.Build();
    if (!AllHaveResults(trees)) return assessment;
    assessment.summary.mean_rate_se_hz = ErrorOfCensusMean(SharedRuns(trees));
    const Verdict verdict = Judge(goal, trees, assessment.summary);
    assessment.stop = verdict.stop;
    if (verdict.stop != StopReason::kNone) return assessment;
    assessment.next_round = LongerRuns(goal, trees, verdict.growth);
    if (assessment.next_round.empty()) assessment.stop = StopReason::kCapped;
    return assessment;
  }

  absl::StatusOr<std::vector<RateBin>> Distribution(const SurveyGoal& /*goal*/,
                                                    std::span<const SurveyedTree> trees,
                                                    std::optional<double> width_hz) const override {
    HEMINODE_ASSIGN_OR_RETURN(std::vector<RateBin> bins, BinRates(trees, Weights(), width_hz));
    const std::vector<SharedRun> runs = SharedRuns(trees);
    for (RateBin& bin : bins) {
      double variance = 0;
      for (const auto& [firing, p] : runs) {
        const double chance = ChanceOfBin(firing, bin);
        variance += p * p * chance * (1 - chance);
      }
      bin.probability_se = std::sqrt(variance);
    }
    return bins;
  }

  Tree TreeOf(uint64_t /*seed*/, int64_t tree) const override {
    return classes_->Representative(tree);
  }
  TreeSize SizeOf(uint64_t /*seed*/, int64_t tree) const override { return classes_->Size(tree); }
  uint64_t NoiseSeedOf(uint64_t seed, int64_t /*tree*/) const override { return seed; }

 private:
  std::vector<double> Weights() const {
    std::vector<double> weights(classes_->count());
    for (int64_t i = 0; i < classes_->count(); ++i) weights[i] = classes_->Probability(i);
    return weights;
  }

  std::vector<SharedRun> SharedRuns(std::span<const SurveyedTree> trees) const {
    absl::flat_hash_map<uint64_t, size_t> places;
    std::vector<SharedRun> runs;
    for (const auto& [run, firing] : trees) {
      const auto [found, is_new] =
          places.try_emplace(SimulationId(classes_->Size(run.tree), *firing), runs.size());
      if (is_new) runs.push_back({*firing});
      runs[found->second].probability += classes_->Probability(run.tree);
    }
    return runs;
  }

  // The time that each class should get, up to a factor. It must not depend on the class's own
  // result: lengthening the runs that were high by chance would bias the mean.
  std::vector<double> TimeShares() const {
    std::vector<double> shares = Weights();
    const auto size_of = [this](int64_t i) {
      return std::pair(classes_->Size(i).leaves, classes_->Size(i).nodes);
    };
    // Under a reduced model, classes of one size may share a simulation, and so its duration.
    absl::flat_hash_map<std::pair<int64_t, int64_t>, double> of_size;
    for (int64_t i = 0; i < classes_->count(); ++i) of_size[size_of(i)] += shares[i];
    for (int64_t i = 0; i < classes_->count(); ++i) {
      if (model_ != Model::kNetwork) shares[i] = of_size[size_of(i)];
      shares[i] /= std::sqrt(RelativeCost(model_, static_cast<double>(classes_->Size(i).nodes)));
    }
    return shares;
  }

  // The least lengthening that divides the variance by `growth`, or else the most within the cap.
  std::vector<SurveyRun> LongerRuns(const SurveyGoal& goal, std::span<const SurveyedTree> trees,
                                    double growth) const {
    const std::vector<double> shares = TimeShares();
    const double base_s = BaseDurationS(goal);
    const auto duration_s = [&](const SurveyRun& run, double scale) {
      return std::max(run.duration_s, base_s * std::round(scale * shares[run.tree] / base_s));
    };
    const auto predict = [&](double scale) {
      double total_s = 0;
      double variance = 0;
      for (const auto& [run, firing] : trees) {
        const double error = classes_->Probability(run.tree) * firing->rate_se_hz.value_or(0);
        total_s += duration_s(run, scale);
        variance += error * error * run.duration_s / duration_s(run, scale);
      }
      return std::pair(total_s, variance);
    };
    const double wanted = predict(0).second / growth;
    double low = 0;
    double high = 2 * (goal.max_total_s + base_s) / std::ranges::max(shares);
    for (int halving = 0; halving < 50; ++halving) {
      const double middle = (low + high) / 2;
      const auto [total_s, variance] = predict(middle);
      (total_s > goal.max_total_s || variance <= wanted ? high : low) = middle;
    }
    const double scale = predict(high).first <= goal.max_total_s ? high : low;
    std::vector<SurveyRun> runs;
    for (const SurveyedTree& tree : trees) {
      const double longer_s = duration_s(tree.run, scale);
      if (longer_s > tree.run.duration_s) runs.push_back({tree.run.tree, longer_s});
    }
    return runs;
  }

  std::shared_ptr<const TreeClasses> classes_;
  Model model_;
};

}  // namespace

std::shared_ptr<const Survey> MakeCensus(std::shared_ptr<const TreeClasses> classes, Model model) {
  return std::make_shared<Census>(std::move(classes), model);
}

std::shared_ptr<const TreeClasses> ClassesForCensus(const Ensemble& ensemble, Model model,
                                                    std::optional<GroupBy> group_by,
                                                    int64_t max_nodes) {
  // With many more classes, a census's first round would cost more than a whole sample.
  constexpr int64_t kMostCensusClasses = 200;
  GroupBy exact = GroupBy::kShape;
  if (model == Model::kGenerations) exact = GroupBy::kTuple;
  if (model == Model::kEffective) exact = GroupBy::kSize;
  return Enumerate(ensemble, group_by.value_or(exact), {kMostCensusClasses, max_nodes})
      .value_or(nullptr);
}

}  // namespace heminode::internal
