#include "server/planning/plan.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "heminode/status_macros.h"
#include "server/parameters/grid.h"
#include "server/planning/accuracy.h"
#include "server/planning/advice.h"
#include "server/planning/checks.h"
#include "server/planning/chosen.h"
#include "server/planning/convert.h"
#include "server/planning/node_names.h"
#include "server/planning/normalise.h"
#include "server/planning/stimulus_checks.h"
#include "server/planning/surveys.h"
#include "server/planning/tree_sets.h"

namespace heminode::server {
namespace {

// A sample of units holds trees with about this many nodes in all, at most.
constexpr int64_t kSampleNodes = 500'000;
constexpr int64_t kCostSampleUnits = 256;

// The point whose share of a numbering, given by each point's first number, holds `number`.
int64_t PointHolding(const std::vector<int32_t>& firsts, int64_t number) {
  return std::ranges::upper_bound(firsts, number) - firsts.begin() - 1;
}

}  // namespace

struct Plan::State {
  State(NormalSpec normal, const UnitPlanner& kind)
      : kind(kind),
        spec(std::move(normal.spec)),
        notes(std::move(normal.notes)),
        grid(spec.parameters()) {}

  static absl::StatusOr<Plan> MakePlan(NormalSpec normal, const UnitPlanner& kind, Limits limits);

  const TreeClasses& TreesAt(int64_t point) const { return (*trees)[trees->SetOf(point)]; }

  const internal::Survey& SurveyAt(int64_t point) const {
    return trees->SurveyOf(trees->SetOf(point));
  }

  bool SurveysEnsemble() const { return round_units && spec.has_ensemble(); }

  v1::Point PointAt(int64_t point) const {
    v1::Point values = grid.At(point);
    ApplyChosen(spec.chosen(), point, values);
    return values;
  }

  // The first point whose units serve for `point` too.
  int64_t Leader(int64_t point) const {
    if (spec.model() == v1::MODEL_EFFECTIVE && !spec.parameters().kappa_ms_per_cm2().empty()) {
      point %= grid.axes().front().stride;  // Drops kappa.
    }
    return trees->FirstWithSameTrees(point);
  }

  int64_t TypicalNodes() const {
    // The last set's middle tree is typical enough: sets differ most in their number of
    // generations.
    const TreeClasses& last = TreesAt(grid.size() - 1);
    if (trees->own() == nullptr) return last.Size(last.count() / 2).nodes;
    int64_t nodes = 0;
    for (int64_t i = 0; i < last.count(); ++i) nodes += last.Size(i).nodes;
    return nodes / last.count();
  }

  void NumberUnitsByPoint() {
    first_rows.reserve(grid.size() + 1);
    first_units.reserve(grid.size() + 1);
    for (int64_t point = 0; point < grid.size(); ++point) {
      const auto count = static_cast<int32_t>(TreesAt(point).count());
      first_rows.push_back(first_rows.back() + count);
      first_units.push_back(first_units.back() + (Leader(point) == point ? count : 0));
    }
  }

  absl::Status NumberUnitsByRound() {
    if (spec.rounds().empty()) HEMINODE_RETURN_IF_ERROR(AddFirstRound());
    HEMINODE_ASSIGN_OR_RETURN(round_units, RoundUnits::Create(spec, grid.size()));
    for (int64_t point = 0; point < grid.size(); ++point) {
      const auto count = static_cast<int32_t>(round_units->LastUnitsAt(point).size());
      first_rows.push_back(first_rows.back() + count);
    }
    return absl::OkStatus();
  }

  absl::Status AddFirstRound() {
    v1::Round& round = *spec.add_rounds();
    for (int64_t point = 0; point < grid.size(); ++point) {
      const auto runs = SurveyAt(point).FirstRound(GoalAt(PointAt(point), grid.size()));
      if (!runs.ok()) return absl::InvalidArgumentError(runs.status().message());
      AddRuns(point, *runs, round);
    }
    return absl::OkStatus();
  }

  const UnitPlanner& kind;
  v1::JobSpec spec;
  std::vector<std::string> notes;
  const Grid grid;
  std::optional<JobParameters> parameters;
  std::optional<TreeSets> trees;
  UnitMaker make_unit;
  // For each point, and for the end. Only a point that is its own leader has units.
  std::vector<int32_t> first_rows = {0};
  std::vector<int32_t> first_units = {0};
  // With a mean precision, it takes the place of `first_units`.
  std::optional<RoundUnits> round_units;
};

absl::StatusOr<Plan> Plan::State::MakePlan(NormalSpec normal, const UnitPlanner& kind,
                                           Limits limits) {
  const OpenChoices open = normal.open;
  auto state = std::make_shared<State>(std::move(normal), kind);
  const v1::JobSpec& spec = state->spec;
  const Grid& grid = state->grid;
  HEMINODE_ASSIGN_OR_RETURN(state->parameters, JobParameters::Create(spec));
  const JobParameters& parameters = *state->parameters;
  if (limits == Limits::kEnforced) HEMINODE_RETURN_IF_ERROR(CheckRanges(spec, grid, parameters));
  HEMINODE_ASSIGN_OR_RETURN(state->trees, TreeSets::Create(spec, grid, limits));
  HEMINODE_ASSIGN_OR_RETURN(state->make_unit, kind.Prepare(spec, *state->trees));

  if (!HasMeanPrecision(spec)) state->NumberUnitsByPoint();
  if (limits == Limits::kEnforced) {
    HEMINODE_RETURN_IF_ERROR(kind.CheckLimits(spec, state->first_units.back()));
    ChooseValues(open, grid, *state->trees, parameters, state->spec, state->notes);
    HEMINODE_RETURN_IF_ERROR(CheckStimulus(spec, grid, parameters, state->notes));
    HEMINODE_RETURN_IF_ERROR(
        CheckStiffestPoint(spec, grid, *state->trees, parameters, state->make_unit));
  }
  // The first round depends on the chosen values.
  if (HasMeanPrecision(spec)) HEMINODE_RETURN_IF_ERROR(state->NumberUnitsByRound());
  return Plan(std::move(state));
}

Plan::Plan(std::shared_ptr<const State> state) : state_(std::move(state)) {}

absl::StatusOr<Plan> Plan::Create(v1::JobSpec spec, const UnitPlanner& kind) {
  HEMINODE_ASSIGN_OR_RETURN(NormalSpec normal, Normalise(std::move(spec), kind));
  return State::MakePlan(std::move(normal), kind, Limits::kEnforced);
}

absl::StatusOr<Plan> Plan::Restore(const v1::JobSpec& spec, const UnitPlanner& kind) {
  return State::MakePlan({.spec = spec}, kind, Limits::kWaived);
}

const v1::JobSpec& Plan::spec() const { return state_->spec; }

const UnitPlanner& Plan::kind() const { return state_->kind; }

std::string Plan::Description() const { return DescribeSpec(spec(), kind()); }

std::vector<std::string> Plan::Warnings(double uncached_core_s, int threads) const {
  std::vector<std::string> warnings = state_->notes;
  for (std::string& warning : AccuracyWarnings(spec())) warnings.push_back(std::move(warning));
  if (auto warning = kind().Warning(spec())) warnings.push_back(*std::move(warning));
  // A unit of one batch keeps only one core busy.
  const WorkPtr work = TypicalWork();
  if (work != nullptr && work->StartMerge()->batch_count() == 1 &&
      spec().parameters().precision().empty()) {
    threads = static_cast<int>(std::min<int64_t>(threads, unit_count()));
  }
  if (auto warning =
          CostWarning(spec(), kind(), row_count() / point_count(), uncached_core_s, threads)) {
    warnings.push_back(*std::move(warning));
  }
  return warnings;
}

int64_t Plan::unit_count() const {
  return round_units() != nullptr ? round_units()->count() : state_->first_units.back();
}

absl::StatusOr<WorkPtr> Plan::WorkAt(int64_t unit) const {
  const Row row = RowOfUnit(unit);
  v1::Point point = PointAt(row.point);
  if (round_units() != nullptr) point.set_duration_s((*round_units())[unit].run.duration_s);
  HEMINODE_ASSIGN_OR_RETURN(TreeInput input, InputAt(row, point));
  return state_->make_unit({point, std::move(input.tree), std::move(input.parameters), row.tree});
}

absl::StatusOr<TreeInput> Plan::InputAt(const Row& row, const v1::Point& point) const {
  const TreeSets& trees = *state_->trees;
  Parameters parameters = ParametersAt(point);
  if (!state_->SurveysEnsemble()) {
    return trees.InputOf(trees.SetOf(row.point), row.tree, point, std::move(parameters));
  }
  const internal::Survey& survey = SurveyAt(row.point);
  parameters.seed = survey.NoiseSeedOf(point.seed(), row.tree);
  return TreeInput{survey.TreeOf(point.seed(), row.tree), std::move(parameters)};
}

Parameters Plan::ParametersAt(const v1::Point& point) const {
  return state_->parameters->At(point);
}

Row Plan::RowOfUnit(int64_t unit) const {
  if (round_units() != nullptr) {
    const RoundUnits::Entry& entry = (*round_units())[unit];
    return {.point = entry.point, .tree = entry.run.tree, .unit = unit};
  }
  const int64_t point = PointHolding(state_->first_units, unit);
  return RowAt(FirstRow(point) + unit - state_->first_units[point]);
}

WorkPtr Plan::TypicalWork() const {
  for (const int64_t unit : SampleUnits(kCostSampleUnits)) {
    if (absl::StatusOr<WorkPtr> work = WorkAt(unit); work.ok()) return *std::move(work);
  }
  return nullptr;
}

double Plan::ExpectedCoreSeconds() const {
  const std::vector<int64_t> sample = SampleUnits(kCostSampleUnits);
  double core_s = 0;
  for (const int64_t unit : sample) {
    if (const auto work = WorkAt(unit); work.ok()) core_s += (*work)->expected_core_s();
  }
  return core_s * (static_cast<double>(unit_count()) / sample.size());
}

std::vector<int64_t> Plan::SampleUnits(int64_t count) const {
  const int64_t affordable = kSampleNodes / state_->TypicalNodes();
  count = std::clamp<int64_t>(std::min(count, affordable), 1, unit_count());

  std::vector<int64_t> units(count);
  for (int64_t i = 0; i < count; ++i) units[i] = SpreadIndex(i, count, unit_count());
  return units;
}

int64_t Plan::point_count() const { return state_->grid.size(); }

v1::Point Plan::PointAt(int64_t point) const { return state_->PointAt(point); }

int64_t Plan::FirstRow(int64_t point) const { return state_->first_rows[point]; }

Row Plan::RowAt(int64_t row) const {
  const int64_t point = PointHolding(state_->first_rows, row);
  const int64_t tree = row - FirstRow(point);
  if (round_units() != nullptr) return RowOfUnit(round_units()->LastUnitsAt(point)[tree]);
  return {.point = point,
          .tree = tree,
          .unit = state_->first_units[state_->Leader(point)] + tree,
          .probability = state_->TreesAt(point).Probability(tree)};
}

v1::TreeClass Plan::TreeAt(const Row& row) const {
  v1::TreeClass tree = ToTreeClass(
      state_->SurveysEnsemble() ? SurveyAt(row.point).TreeOf(PointAt(row.point).seed(), row.tree)
                                : state_->TreesAt(row.point).Representative(row.tree),
      row.probability);
  if (const OwnTrees* own = own_trees()) {
    tree.set_name(GivenTreeName(spec(), own->GivenIndex(row.tree)));
    tree.set_removed(own->LostLeaf(row.tree));
  }
  return tree;
}

const OwnTrees* Plan::own_trees() const { return state_->trees->own(); }

const RoundUnits* Plan::round_units() const {
  return state_->round_units ? &*state_->round_units : nullptr;
}

const internal::Survey& Plan::SurveyAt(int64_t point) const { return state_->SurveyAt(point); }

TreeSize Plan::SizeAt(const Row& row) const {
  if (!state_->SurveysEnsemble()) return state_->TreesAt(row.point).Size(row.tree);
  return SurveyAt(row.point).SizeOf(PointAt(row.point).seed(), row.tree);
}

int64_t Plan::LargestTreeNodes() const {
  int64_t nodes = SizeAt(RowAt(row_count() - 1)).nodes;
  for (int given = 0; given < GivenTreeCount(spec()); ++given) {
    nodes = std::max<int64_t>(nodes, GivenTree(spec(), given).parents_size());
  }
  for (int64_t i = 0; i < kCostSampleUnits; ++i) {
    const auto row = static_cast<int64_t>(std::fmod(i * std::numbers::phi, 1) * row_count());
    nodes = std::max<int64_t>(nodes, SizeAt(RowAt(row)).nodes);
  }
  return nodes;
}

int64_t Plan::MemoryBytes() const {
  constexpr int64_t kBytesPerPoint = 2 * sizeof(int32_t);
  constexpr int64_t kBytesPerTree = 16;
  int64_t bytes = static_cast<int64_t>(spec().SpaceUsedLong()) + kBytesPerPoint * point_count();
  bytes += static_cast<int64_t>(spec().stimulus().waveform().ByteSizeLong());  // The core's copy.
  for (int64_t set = 0; set < state_->trees->size(); ++set) {
    bytes += kBytesPerTree * (*state_->trees)[set].count();
  }
  if (round_units() != nullptr) bytes += unit_count() * int64_t{sizeof(RoundUnits::Entry)};
  return bytes;
}

}  // namespace heminode::server
