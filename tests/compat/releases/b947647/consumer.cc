// Uses every public function, type and field of the installed headers, as a user's program would.
// `./dev add-release` stores a copy with each release, and every copy must keep building and
// passing. Structs are also initialised by position, so that a field added anywhere but at the end
// is found.

#include <cmath>
#include <cstdint>
#include <iostream>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "heminode/ensemble/classes.h"
#include "heminode/ensemble/ensemble.h"
#include "heminode/formats/tree_file.h"
#include "heminode/model/circuit.h"
#include "heminode/model/membrane.h"
#include "heminode/model/parameters.h"
#include "heminode/run/simulate.h"
#include "heminode/run/unit.h"
#include "heminode/statistics/firing.h"
#include "heminode/statistics/summary.h"
#include "heminode/threshold/threshold.h"
#include "heminode/tree/tree.h"

namespace {

namespace hn = heminode;

using Indices = std::vector<int32_t>;
using Names = std::vector<std::string>;
using Optional = std::optional<double>;

int failures = 0;

void Expect(bool holds, const char* condition, int line) {
  if (holds) return;
  std::cerr << __FILE__ << ":" << line << ": expected " << condition << "\n";
  ++failures;
}

#define EXPECT(...) Expect((__VA_ARGS__), #__VA_ARGS__, __LINE__)

// Compares, and compiles only if `actual` has exactly the type T.
template <typename T, typename Actual>
bool Is(const Actual& actual, const std::type_identity_t<T>& expected) {
  static_assert(std::is_same_v<Actual, T>, "a released field or result has another type");
  return actual == expected;
}

bool Near(double actual, double expected) { return std::abs(actual - expected) < 1e-9; }

// Whether the enumerators have the values 0, 1, 2...
template <typename... Enum>
constexpr bool CountFromZero(Enum... values) {
  int next = 0;
  return ((static_cast<int>(values) == next++) && ...);
}

static_assert(CountFromZero(hn::GroupBy::kShape, hn::GroupBy::kTuple, hn::GroupBy::kSize));
static_assert(CountFromZero(hn::TreeFormat::kSwc, hn::TreeFormat::kEdges,
                            hn::TreeFormat::kAdjacency, hn::TreeFormat::kNewick,
                            hn::TreeFormat::kDrawing));
static_assert(CountFromZero(hn::Model::kNetwork, hn::Model::kGenerations, hn::Model::kEffective));
static_assert(CountFromZero(hn::Method::kFast, hn::Method::kEuler));
static_assert(CountFromZero(hn::LeafDistribution::kNormal, hn::LeafDistribution::kUniform,
                            hn::LeafDistribution::kLognormal));
static_assert(hn::kEngineVersion >= 2);

hn::Tree Fork() { return hn::Tree::FromParents({-1, 0, 0}).value(); }

void UseTrees() {
  const absl::StatusOr<hn::Tree> made = hn::Tree::FromParents({2, 2, -1});
  const hn::Tree& tree = made.value();
  EXPECT(Is<Indices>(tree.parents(), {2, 2, -1}));
  EXPECT(Is<int32_t>(tree.node_count(), 3) && Is<int32_t>(tree.root(), 2));
  EXPECT(Is<Indices>(tree.Leaves(), {0, 1}) && Is<Indices>(tree.Generations(), {1, 1, 0}));
  EXPECT(Is<hn::TreeSize>(tree.Size(), {2, 3}));
  EXPECT(Is<int64_t>(tree.Size().leaves, 2) && Is<int64_t>(tree.Size().nodes, 3));
  EXPECT(Is<hn::TreeTuple>(tree.Tuple(), {{1, 2}, {0, 2}}));
  EXPECT(Is<std::vector<int64_t>>(tree.Tuple().nodes, {1, 2}));
  EXPECT(Is<std::vector<int64_t>>(tree.Tuple().leaves, {0, 2}));
  EXPECT(Is<std::string>(hn::FormatTuple(tree.Tuple()), "1-2/0-2"));
  EXPECT(Is<int32_t>(tree.CanonicalOrder().front(), 2));
  EXPECT(tree.CanonicalOrder(Indices{0, 1, 0}) != tree.CanonicalOrder(Indices{1, 0, 0}));
  EXPECT(Is<hn::Tree>(tree.Canonical(), Fork()) && tree != Fork());
  EXPECT(absl::IsInvalidArgument(hn::Tree::FromParents({0, 1}).status()));
}

void UseTreeFiles() {
  const hn::ReadOptions options = {"cell.swc", hn::TreeFormat::kSwc, true};
  EXPECT(Is<std::string>(options.file_name, "cell.swc") && Is<bool>(options.keep_samples, true));
  EXPECT(Is<std::optional<hn::TreeFormat>>(options.format, hn::TreeFormat::kSwc));
  const std::string_view swc = "1 1 0 0 0 1 -1\n2 2 1 0 0 1 1\n3 2 2 0 0 1 2\n";
  EXPECT(hn::ReadTree(swc, options)->tree.node_count() == 3);
  EXPECT(hn::ReadTree(swc, {.file_name = "cell.swc"})->tree.node_count() == 2);
  EXPECT(absl::IsInvalidArgument(hn::ReadTree("").status()));

  const hn::NamedTree named = {Fork(), {"soma", "a", "b"}};
  std::string text;
  const hn::TextSink append = [&](std::string_view piece) {
    text += piece;
    return true;
  };
  const absl::Status written =
      hn::WriteTree(named.tree, named.names, hn::TreeFormat::kEdges, append);
  const absl::StatusOr<hn::NamedTree> read = hn::ReadTree(text);
  EXPECT(written.ok() && Is<hn::Tree>(read->tree, Fork()) && Is<Names>(read->names, named.names));
  const auto stop = [](std::string_view) { return false; };
  EXPECT(absl::IsCancelled(hn::WriteTree(Fork(), {}, hn::TreeFormat::kDrawing, stop)));
}

// A user may implement the interface, so it may gain no pure virtual function.
class OneFork : public hn::TreeClasses {
 public:
  int64_t count() const override { return 1; }
  double Probability(int64_t) const override { return 1; }
  hn::TreeSize Size(int64_t) const override { return {.leaves = 2, .nodes = 3}; }
  hn::Tree Representative(int64_t) const override { return Fork(); }
};

void UseEnsembles() {
  using Classes = absl::StatusOr<std::shared_ptr<const hn::TreeClasses>>;
  const absl::StatusOr<hn::Ensemble> small = hn::Ensemble::FromBranching({{0, 0, 1}});
  EXPECT(Is<std::vector<std::vector<double>>>(small->pmfs(), {{0, 0, 1}}));
  EXPECT(Is<int32_t>(hn::Ensemble::Named("general-binary", 0.3, 2)->generations(), 2));
  for (const Classes& classes :
       {hn::Enumerate(*small, hn::GroupBy::kShape), Classes(std::make_shared<const OneFork>())}) {
    const hn::TreeClasses& only = *classes.value();
    EXPECT(only.count() == 1 && only.Probability(0) == 1);
    EXPECT(only.Size(0) == Fork().Size() && only.Representative(0) == Fork());
  }

  const hn::Ensemble binary = hn::Ensemble::Named("full-binary").value();
  EXPECT(hn::Enumerate(binary, hn::GroupBy::kTuple).value()->count() == 25);
  EXPECT(hn::Sample(binary, 5, uint64_t{1}).value()->count() == 5);
  const hn::EnsembleLimits limits = {10, 1000};
  EXPECT(Is<int64_t>(limits.max_classes, 10) && Is<int64_t>(limits.max_nodes, 1000));
  EXPECT(absl::IsResourceExhausted(hn::Enumerate(binary, hn::GroupBy::kTuple, limits).status()));
  const Classes drawn = hn::Sample(*small, 5, 1, hn::GroupBy::kSize, limits);
  EXPECT(drawn.value()->count() == 1);
}

void UseMembrane() {
  const hn::Membrane membrane = {2, 1100, 50, 20, -80, 9.16};
  EXPECT(membrane == hn::Membrane{});
  EXPECT(Is<double>(membrane.capacitance, 2) && Is<double>(membrane.beta_m_slope, 9.16));
  EXPECT(Is<double>(membrane.g_na, 1100) && Is<double>(membrane.v_na, 50));
  EXPECT(Is<double>(membrane.g_leak, 20) && Is<double>(membrane.v_leak, -80));
  const hn::GateRates rates = {1, 3};
  EXPECT(Is<double>(rates.alpha, 1) && Is<double>(rates.beta, 3));
  EXPECT(Is<double>(rates.Steady(), 0.25));
  EXPECT(hn::ActivationRates(membrane, 0).Steady() > hn::ActivationRates(membrane, -80).Steady());
  EXPECT(hn::InactivationRates(0).Steady() < hn::InactivationRates(-80).Steady());
  EXPECT(Near(hn::SteadyCurrent(membrane, hn::RestingVoltage(membrane)), 0));
}

void ExpectDefaults(const hn::Parameters& p) {
  EXPECT(Is<hn::Model>(p.model, hn::Model::kNetwork) &&
         Is<hn::Method>(p.method, hn::Method::kFast));
  EXPECT(Is<double>(p.kappa, 1000) && Is<double>(p.current, 38.5) && Is<double>(p.noise, 500));
  EXPECT(Is<std::vector<double>>(p.leaf_current.values, {}) && Is<double>(p.leaf_current.sd, 0));
  EXPECT(Is<hn::LeafDistribution>(p.leaf_current.distribution, hn::LeafDistribution::kNormal));
  EXPECT(Is<hn::LeafDistribution>(p.leaf_noise.distribution, hn::LeafDistribution::kLognormal));
  EXPECT(Is<uint64_t>(p.leaf_seed, 1) && Is<uint64_t>(p.seed, 1));
  EXPECT(Is<hn::Membrane>(p.membrane, {}));
  EXPECT(Is<double>(p.detection.spike_level, 20) && Is<double>(p.detection.rearm_level, -20));
  EXPECT(Is<Optional>(p.dt_us, std::nullopt) && Is<double>(p.discard_ms, 100));
  EXPECT(Is<bool>(p.single_trial, false));
}

void UseParameters() {
  ExpectDefaults({});
  ExpectDefaults({hn::Model::kNetwork, 1000, 38.5, 500,
                  hn::LeafVariation{{}, 0, hn::LeafDistribution::kNormal},
                  hn::LeafVariation{{}, 0, hn::LeafDistribution::kLognormal}, 1, hn::Membrane{},
                  hn::Detection{20, -20}, hn::Method::kFast, std::nullopt, 100, 1, false});
  const absl::Status valid = hn::Validate({.kappa = 20, .current = 60, .seed = 2});
  EXPECT(valid.ok() && absl::IsInvalidArgument(hn::Validate({.kappa = -1})));
  EXPECT(hn::DefaultStepUs(hn::Method::kEuler) < hn::DefaultStepUs(hn::Method::kFast));
}

void UseCircuitsAndUnits() {
  const hn::Circuit written = {{hn::Compartment{0, 2, 2000, 77, 1000}}, {0, 1, 1}};
  const hn::Parameters parameters = {.model = hn::Model::kGenerations, .dt_us = 25};
  const absl::StatusOr<hn::Circuit> made = hn::MakeCircuit(Fork(), parameters);
  const absl::StatusOr<hn::Unit> unit = hn::Unit::Create(Fork(), parameters);
  for (const hn::Circuit& circuit : {written, made.value(), unit.value().circuit()}) {
    const std::vector<hn::Compartment>& compartments = circuit.compartments;
    const hn::Compartment& leaves = compartments.back();
    EXPECT(Is<int32_t>(leaves.parent, 0) && Is<double>(leaves.weight, 2));
    EXPECT(Is<double>(leaves.link, 2000) && Is<double>(leaves.current, 77));
    EXPECT(Is<double>(leaves.noise, 1000) && Is<Indices>(circuit.compartment_of_node, {0, 1, 1}));
  }
  EXPECT(Is<double>(unit->dt_us(), 25) && unit->parameters().model == hn::Model::kGenerations);
  const hn::Tree renumbered = hn::Tree::FromParents({2, 2, -1}).value();
  EXPECT(Is<std::string>(unit->Key(), hn::Unit::Create(renumbered, parameters)->Key()));
}

void UseSimulation() {
  const hn::Firing written = {40, 1, 0.5, 0.25, 80, 2, 3};
  EXPECT(Is<double>(written.rate_hz, 40) && Is<Optional>(written.rate_se_hz, 1));
  EXPECT(Is<Optional>(written.cv, 0.5) && Is<Optional>(written.cv_se, 0.25));
  EXPECT(Is<int64_t>(written.spikes, 80) && Is<double>(written.measured_s, 2));
  EXPECT(Is<int64_t>(written.trials, 3));

  const absl::StatusOr<hn::Firing> firing = hn::Simulate(Fork(), {.current = 70}, /*duration_s=*/5);
  EXPECT(firing.value().spikes > 0 && Near(firing->measured_s, 5));
  EXPECT(*firing == hn::Simulate(Fork(), {.current = 70}, 5).value());
}

void UseSummaries() {
  const hn::Summary written = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
  EXPECT(Is<int64_t>(written.trees, 1) && Is<Optional>(written.mean_rate_hz, 2));
  EXPECT(Is<Optional>(written.mean_rate_se_hz, 3) && Is<Optional>(written.rate_sd_hz, 4));
  EXPECT(Is<Optional>(written.rate_variability, 5) && Is<Optional>(written.min_rate_hz, 6));
  EXPECT(Is<Optional>(written.max_rate_hz, 7) && Is<Optional>(written.mean_cv, 8));
  EXPECT(Is<double>(written.no_cv_probability, 9) && Is<double>(written.missing_probability, 10));

  for (hn::SummaryBuilder builder : {hn::SummaryBuilder(), hn::SummaryBuilder(/*draws=*/4)}) {
    builder.Add(0.25, {.rate_hz = 20, .rate_se_hz = 1, .spikes = 40, .measured_s = 2}, uint64_t{0});
    builder.Add(0.25, {.rate_hz = 40, .rate_se_hz = 1, .spikes = 80, .measured_s = 2}, 1);
    builder.AddMissing(0.5);
    const hn::Summary summary = builder.Build();
    EXPECT(summary.trees == 2 && Near(summary.mean_rate_hz.value(), 30));
    EXPECT(Near(summary.missing_probability, 0.5));
  }
}

void UseThresholds() {
  const hn::Threshold written = {1, 2, 3};
  EXPECT(Is<Optional>(written.onset, 1) && Is<Optional>(written.offset, 2));
  EXPECT(Is<Optional>(written.limit, 3));
  const absl::StatusOr<hn::Threshold> found = hn::FindThreshold(Fork(), {});
  EXPECT(found.value().offset.value() <= found->onset.value() && found->limit.has_value());
  EXPECT(absl::IsCancelled(hn::FindThreshold(Fork(), {}, [] { return false; }).status()));
}

}  // namespace

int main() {
  UseTrees();
  UseTreeFiles();
  UseEnsembles();
  UseMembrane();
  UseParameters();
  UseCircuitsAndUnits();
  UseSimulation();
  UseSummaries();
  UseThresholds();
  return failures == 0 ? 0 : 1;
}
