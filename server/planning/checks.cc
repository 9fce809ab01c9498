#include "server/planning/checks.h"

#include <algorithm>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/kernel/euler_stability.h"
#include "heminode/run/batch.h"
#include "heminode/status_macros.h"
#include "server/parameters/parameter.h"
#include "server/planning/chosen.h"
#include "server/planning/convert.h"
#include "server/planning/coupling.h"
#include "server/planning/limits.h"
#include "server/planning/node_names.h"

namespace heminode::server {
namespace {

absl::Status CheckDuration(std::string_view name, double seconds) {
  if (seconds < internal::kMinDurationS) {
    return absl::InvalidArgumentError(absl::StrFormat("%s must be at least %g s, not %g", name,
                                                      internal::kMinDurationS, seconds));
  }
  if (seconds <= kMaxRunS) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("%s is %g s, and the limit is %.0f s; for more, run several values of --seed",
                      name, seconds, kMaxRunS));
}

absl::Status CheckPrecision(std::string_view name, double precision) {
  if (precision >= kMinPrecision && precision < 1) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("%s must be at least %g and below 1, not %g; 0.01 means 1%%", name,
                      kMinPrecision, precision));
}

absl::Status CheckPoint(const JobParameters& parameters, const v1::Point& point) {
  if (point.has_duration_s()) {
    HEMINODE_RETURN_IF_ERROR(CheckDuration("duration", point.duration_s()));
  }
  if (point.has_precision()) {
    HEMINODE_RETURN_IF_ERROR(CheckPrecision("precision", point.precision()));
    HEMINODE_RETURN_IF_ERROR(CheckDuration("max_duration", point.max_duration_s()));
  }
  if (point.has_mean_precision()) {
    HEMINODE_RETURN_IF_ERROR(CheckPrecision("mean_precision", point.mean_precision()));
  }
  return Validate(parameters.At(point));
}

// The corner with the fastest rates, the longest step, and the least room between limits that
// depend on each other. Axes that choose the trees are at their first values.
int64_t StiffestPoint(const v1::JobSpec& spec, const Grid& grid) {
  using P = v1::Parameters;
  int64_t point = 0;
  for (const Axis& axis : grid.axes()) {
    if (ChoosesTrees(spec, axis.field)) continue;
    const bool low = axis.field == P::kCapacitanceUfPerCm2FieldNumber ||
                     axis.field == P::kSpikeLevelMvFieldNumber ||
                     axis.field == P::kResistivityOhmCmFieldNumber ||
                     axis.field == P::kNodeLengthUmFieldNumber ||
                     axis.field == P::kCurrentUaPerCm2FieldNumber ||
                     axis.field == P::kNoiseUa2MsPerCm4FieldNumber;
    point += low ? grid.Lowest(axis) : grid.Highest(axis);
  }
  return point;
}

struct TreePlace {
  int64_t set = 0;
  int64_t index = 0;
};

// Visits every tree or, of a great many, an even sample and each set's largest.
void VisitTrees(const TreeSets& trees, absl::FunctionRef<void(TreePlace)> visit) {
  constexpr int64_t kAffordableNodes = 300'000;
  for (int64_t set = 0; set < trees.size(); ++set) {
    const TreeClasses& classes = trees[set];
    int64_t largest = 0;
    int64_t nodes = 0;
    for (int64_t i = 0; i < classes.count(); ++i) {
      nodes += classes.Size(i).nodes;
      if (classes.Size(i).nodes > classes.Size(largest).nodes) largest = i;
    }
    visit({set, largest});
    const int64_t stride = 1 + nodes * trees.size() / kAffordableNodes;
    for (int64_t i = stride - 1; i < classes.count(); i += stride) {
      if (i != largest) visit({set, i});
    }
  }
}

// The tree that needs the shortest Euler step, so that the step named for it suits the others too.
// The first tree, if the step of `parameters` suits them all.
TreePlace LeastStableTree(const TreeSets& trees, const v1::Point& point,
                          const Parameters& parameters) {
  TreePlace least_stable;
  double stable_us = *parameters.dt_us;
  VisitTrees(trees, [&](TreePlace place) {
    const absl::StatusOr<TreeInput> input =
        trees.InputOf(place.set, place.index, point, parameters);
    if (!input.ok()) return;
    const absl::StatusOr<Circuit> circuit = MakeCircuit(input->tree, input->parameters);
    const auto is_stable = [&](double dt_us) {
      return internal::CheckEulerStep(*circuit, parameters.membrane, dt_us).ok();
    };
    if (!circuit.ok() || is_stable(stable_us)) return;
    double unstable_us = std::exchange(stable_us, 0);
    for (int halving = 0; halving < 40; ++halving) {
      const double middle_us = (stable_us + unstable_us) / 2;
      (is_stable(middle_us) ? stable_us : unstable_us) = middle_us;
    }
    least_stable = place;
  });
  return least_stable;
}

// Geometry can give areas and kappas that are out of range.
absl::Status CheckGeometry(const v1::JobSpec& spec, const v1::Point& point) {
  for (int given = 0; given < GivenTreeCount(spec); ++given) {
    Parameters parameters;
    SetLinks(spec, GivenTree(spec, given), point, parameters);
    if (const absl::Status status = Validate(parameters); !status.ok()) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "in the geometry of %s, %s; check that its lengths and diameters are in micrometres",
          TreeInWords(spec, given), status.message()));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckRanges(const v1::JobSpec& spec, const Grid& grid,
                         const JobParameters& parameters) {
  HEMINODE_RETURN_IF_ERROR(CheckPoint(parameters, grid.At(0)));
  for (const Axis& axis : grid.axes()) {
    if (axis.size == 1) continue;
    HEMINODE_RETURN_IF_ERROR(CheckPoint(parameters, grid.At(grid.Lowest(axis))));
    HEMINODE_RETURN_IF_ERROR(CheckPoint(parameters, grid.At(grid.Highest(axis))));
  }
  for (const Parameter& parameter : AllParameters()) {
    for (int i = 0; i < parameter.Count(spec.parameters()); ++i) {
      HEMINODE_RETURN_IF_ERROR(parameter.CheckRange(parameter.At(spec.parameters(), i)));
    }
  }
  return CheckPoint(parameters, grid.At(StiffestPoint(spec, grid)));
}

absl::Status CheckStiffestPoint(const v1::JobSpec& spec, const Grid& grid, const TreeSets& trees,
                                const JobParameters& job_parameters, const UnitMaker& make_unit) {
  const int64_t stiffest = StiffestPoint(spec, grid);
  v1::Point point = grid.At(stiffest);
  ApplyChosen(spec.chosen(), stiffest, point);
  if (point.has_mean_precision()) point.set_duration_s(point.max_total_duration_s());
  const Parameters parameters = job_parameters.At(point);
  if (spec.coupling() == v1::COUPLING_GEOMETRY)
    HEMINODE_RETURN_IF_ERROR(CheckGeometry(spec, point));
  const auto [set, index] =
      spec.method() == v1::METHOD_EULER ? LeastStableTree(trees, point, parameters) : TreePlace();
  HEMINODE_ASSIGN_OR_RETURN(TreeInput input, trees.InputOf(set, index, point, parameters));
  const absl::Status status =
      make_unit({point, std::move(input.tree), std::move(input.parameters), index}).status();
  return trees.own() != nullptr ? InTree(spec, trees.own()->GivenIndex(index), status) : status;
}

}  // namespace heminode::server
