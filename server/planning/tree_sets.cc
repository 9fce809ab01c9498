#include "server/planning/tree_sets.h"

#include <limits>
#include <map>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_format.h"
#include "heminode/ensemble/sample.h"
#include "heminode/status_macros.h"
#include "server/planning/convert.h"
#include "server/planning/limits.h"
#include "server/planning/surveys.h"

namespace heminode::server {
namespace {

absl::Status CheckTreeCount(double trees) {
  if (trees <= kMaxTrees) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the job has at least %.15g trees, and the limit is %d; use --group-by size, a smaller "
      "--samples, or fewer values of p0, generations and seed",
      trees, kMaxTrees));
}

// Makes a job's sets of trees, and bounds the work of drawing them all.
class SetMaker {
 public:
  SetMaker(const v1::JobSpec& spec, Limits limits) : spec_(spec), limits_(limits) {}

  absl::StatusOr<std::shared_ptr<const TreeClasses>> Make(const v1::Point& point) {
    HEMINODE_ASSIGN_OR_RETURN(const Ensemble ensemble, ToEnsemble(spec_, point));
    constexpr int64_t kNoLimit = std::numeric_limits<int32_t>::max();
    const EnsembleLimits most = limits_ == Limits::kEnforced ? EnsembleLimits{kMaxTrees, kMaxNodes}
                                                             : EnsembleLimits{kNoLimit, kNoLimit};
    auto set = spec_.ensemble().samples() == 0
                   ? Enumerate(ensemble, *ToGroupBy(spec_.ensemble().group_by()), most)
                   : Draw(ensemble, point, most);
    // RESOURCE_EXHAUSTED would tell a client that waiting may help.
    if (!set.ok()) return absl::InvalidArgumentError(set.status().message());
    return set;
  }

 private:
  absl::StatusOr<std::shared_ptr<const TreeClasses>> Draw(const Ensemble& ensemble,
                                                          const v1::Point& point,
                                                          const EnsembleLimits& most) {
    const v1::Ensemble& wanted = spec_.ensemble();
    const auto [place, is_new] = samplers_.try_emplace({point.p0(), point.generations()}, ensemble);
    const uint64_t seed = SeedDrawsTrees(spec_) ? point.seed() : wanted.sample_seed();
    HEMINODE_ASSIGN_OR_RETURN(
        auto set, place->second.Sample(wanted.samples(), seed, ToGroupBy(wanted.group_by()), most));
    if (limits_ != Limits::kEnforced) return set;

    if (is_new) sizes_held_ += place->second.sizes_held();
    HEMINODE_RETURN_IF_ERROR(CheckTreeCount(sizes_held_));
    for (int64_t i = 0; i < set->count(); ++i) {
      drawn_nodes_ += set->Probability(i) * wanted.samples() * set->Size(i).nodes;
    }
    if (drawn_nodes_ <= internal::kMaxDrawnNodes) return set;
    return absl::InvalidArgumentError(absl::StrFormat(
        "the drawn trees would pass the limit of %d nodes in all; use a smaller --samples, or "
        "fewer values of p0, generations and seed",
        internal::kMaxDrawnNodes));
  }

  const v1::JobSpec& spec_;
  const Limits limits_;
  std::map<std::pair<double, int32_t>, internal::Sampler> samplers_;
  int64_t sizes_held_ = 0;
  double drawn_nodes_ = 0;
};

absl::Status CheckRowCount(double rows) {
  if (rows <= kMaxRows) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the job has at least %.15g units of work (trees times points), and the limit is %d; use "
      "--group-by size, a smaller --samples or a coarser grid, or split the job",
      rows, kMaxRows));
}

// What can be refused before any tree is made.
absl::Status CheckAhead(const v1::Ensemble& ensemble, int64_t sets, int64_t points) {
  if (sets > kMaxTreeSets) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the values of p0, generations and seed make %d sets of trees, and the limit is %d; use "
        "fewer values, or fix the draws with --sample-seed",
        sets, kMaxTreeSets));
  }
  const auto samples = static_cast<double>(ensemble.samples());
  HEMINODE_RETURN_IF_ERROR(CheckTreeCount(samples * sets));
  return CheckRowCount(ensemble.group_by() == v1::GROUP_BY_UNSPECIFIED ? samples * points : 0);
}

absl::Status CheckOwnCounts(int64_t trees, int64_t points) {
  if (trees <= kMaxTrees && trees * points <= kMaxRows) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the job has %d trees, counting lesions, and %d units of work (trees times points), but the "
      "limits are %d and %d; use fewer trees or a coarser grid, or split the job",
      trees, trees * points, kMaxTrees, kMaxRows));
}

absl::Status CheckSurveyCounts(int64_t sets, int64_t points, int64_t own_trees) {
  if (sets <= kMaxSurveySets && points <= kMaxSurveyPoints &&
      own_trees * points <= kMaxSurveyTrees) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "a job with a mean_precision is limited to %d points, %d combinations of p0 and generations, "
      "and %d of your own trees times points; use a coarser grid, or split the job",
      kMaxSurveyPoints, kMaxSurveySets, kMaxSurveyTrees));
}

}  // namespace

absl::StatusOr<TreeSets> TreeSets::Create(const v1::JobSpec& spec, const Grid& grid,
                                          Limits limits) {
  TreeSets result(Subgrid(grid, [&spec](int field) { return ChoosesTrees(spec, field); }));
  const bool enforced = limits == Limits::kEnforced;
  if (!spec.has_ensemble()) {
    HEMINODE_ASSIGN_OR_RETURN(result.own_, OwnTrees::Create(spec));
    if (enforced) HEMINODE_RETURN_IF_ERROR(CheckOwnCounts(result.own_->count(), grid.size()));
    result.sets_ = {result.own_};
    result.originals_ = {0};
  }
  if (HasMeanPrecision(spec)) HEMINODE_RETURN_IF_ERROR(result.AddSurveys(spec, grid, limits));
  if (!result.sets_.empty()) return result;
  if (enforced) HEMINODE_RETURN_IF_ERROR(CheckAhead(spec.ensemble(), result.size(), grid.size()));

  // Every p0 strictly between 0 and 1 allows the same trees.
  absl::flat_hash_map<std::tuple<int32_t, bool, bool, int64_t>, int64_t> first_by_trees;
  const int64_t points_per_set = grid.size() / result.size();
  SetMaker maker(spec, limits);
  int64_t trees = 0;
  for (int64_t set = 0; set < result.size(); ++set) {
    const v1::Point point = grid.At(result.FirstPointOf(set));
    HEMINODE_ASSIGN_OR_RETURN(auto classes, maker.Make(point));
    trees += classes->count();
    if (enforced) {
      HEMINODE_RETURN_IF_ERROR(CheckTreeCount(trees));
      HEMINODE_RETURN_IF_ERROR(CheckRowCount(trees * points_per_set));
    }
    const std::tuple kind(point.generations(), point.p0() == 0, point.p0() == 1, classes->count());
    const bool drawn = spec.ensemble().samples() > 0;
    result.originals_.push_back(drawn ? set : first_by_trees.try_emplace(kind, set).first->second);
    result.sets_.push_back(std::move(classes));
  }
  return result;
}

absl::Status TreeSets::AddSurveys(const v1::JobSpec& spec, const Grid& grid, Limits limits) {
  if (limits == Limits::kEnforced) {
    HEMINODE_RETURN_IF_ERROR(CheckSurveyCounts(size(), grid.size(), own_ ? own_->count() : 0));
  }
  if (own_) {
    surveys_ = {internal::MakeCensus(own_, ToModel(spec.model()))};
    return absl::OkStatus();
  }
  for (int64_t set = 0; set < size(); ++set) {
    HEMINODE_ASSIGN_OR_RETURN(const Ensemble ensemble,
                              ToEnsemble(spec, grid.At(FirstPointOf(set))));
    HEMINODE_ASSIGN_OR_RETURN(EnsembleSurvey made, SurveyOfEnsemble(spec, ensemble));
    surveys_.push_back(std::move(made.survey));
    sets_.push_back(std::move(made.trees));
    originals_.push_back(set);
  }
  return absl::OkStatus();
}

absl::StatusOr<TreeInput> TreeSets::InputOf(int64_t set, int64_t index, const v1::Point& point,
                                            Parameters common) const {
  if (own_) HEMINODE_RETURN_IF_ERROR(own_->Specialise(index, point, common));
  return TreeInput{sets_[set]->Representative(index), std::move(common)};
}

int64_t TreeSets::FirstWithSameTrees(int64_t point) const {
  const int64_t set = SetOf(point);
  if (originals_[set] == set) return point;
  return point - FirstPointOf(set) + FirstPointOf(originals_[set]);
}

bool SeedDrawsTrees(const v1::JobSpec& spec) {
  return spec.ensemble().samples() > 0 && !spec.ensemble().has_sample_seed();
}

bool ChoosesTrees(const v1::JobSpec& spec, int field) {
  return field == v1::Parameters::kP0FieldNumber ||
         field == v1::Parameters::kGenerationsFieldNumber ||
         (field == v1::Parameters::kSeedFieldNumber && SeedDrawsTrees(spec));
}

}  // namespace heminode::server
