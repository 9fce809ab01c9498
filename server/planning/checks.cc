#include "server/planning/checks.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "heminode/kernel/euler_stability.h"
#include "heminode/run/batch.h"
#include "heminode/run/unit.h"
#include "heminode/status_macros.h"
#include "heminode/threshold/threshold.h"
#include "server/planning/convert.h"
#include "server/planning/limits.h"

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

absl::Status CheckPoint(const v1::JobSpec& spec, const v1::Point& point) {
  if (point.has_duration_s()) {
    HEMINODE_RETURN_IF_ERROR(CheckDuration("duration", point.duration_s()));
  }
  if (point.has_precision()) {
    if (point.precision() < kMinPrecision || point.precision() >= 1) {
      return absl::InvalidArgumentError(
          absl::StrFormat("precision must be at least %g and below 1, not %g; 0.01 means 1%%",
                          kMinPrecision, point.precision()));
    }
    HEMINODE_RETURN_IF_ERROR(CheckDuration("max_duration", point.max_duration_s()));
  }
  return Validate(ToParameters(spec, point));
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
                     axis.field == P::kCurrentUaPerCm2FieldNumber ||
                     axis.field == P::kNoiseUa2MsPerCm4FieldNumber;
    point += low ? grid.Lowest(axis) : grid.Highest(axis);
  }
  return point;
}

// Visits every tree or, of a great many, an even sample and each set's largest.
void VisitTrees(const TreeSets& trees, absl::FunctionRef<void(Tree)> visit) {
  constexpr int64_t kAffordableNodes = 300'000;
  for (int64_t set = 0; set < trees.size(); ++set) {
    const TreeClasses& classes = trees[set];
    int64_t largest = 0;
    int64_t nodes = 0;
    for (int64_t i = 0; i < classes.count(); ++i) {
      nodes += classes.Size(i).nodes;
      if (classes.Size(i).nodes > classes.Size(largest).nodes) largest = i;
    }
    visit(classes.Representative(largest));
    const int64_t stride = 1 + nodes * trees.size() / kAffordableNodes;
    for (int64_t i = stride - 1; i < classes.count(); i += stride) {
      if (i != largest) visit(classes.Representative(i));
    }
  }
}

// The tree that needs the shortest Euler step, so that the step named for it suits the others too.
// Absent if the step of `parameters` suits them all.
std::optional<Tree> LeastStableTree(const TreeSets& trees, const Parameters& parameters) {
  std::optional<Tree> least_stable;
  double stable_us = *parameters.dt_us;
  VisitTrees(trees, [&](Tree tree) {
    const absl::StatusOr<Circuit> circuit = MakeCircuit(tree, parameters);
    const auto is_stable = [&](double dt_us) {
      return internal::CheckEulerStep(*circuit, parameters.membrane, dt_us).ok();
    };
    if (!circuit.ok() || is_stable(stable_us)) return;
    double unstable_us = std::exchange(stable_us, 0);
    for (int halving = 0; halving < 40; ++halving) {
      const double middle_us = (stable_us + unstable_us) / 2;
      (is_stable(middle_us) ? stable_us : unstable_us) = middle_us;
    }
    least_stable = std::move(tree);
  });
  return least_stable;
}

double Longest(const google::protobuf::RepeatedField<double>& values) {
  return values.empty() ? 0 : *std::ranges::max_element(values);
}

int64_t FewestNodes(const TreeSets& trees) {
  int64_t fewest = std::numeric_limits<int64_t>::max();
  for (int64_t set = 0; set < trees.size(); ++set) {
    for (int64_t i = 0; i < trees[set].count(); ++i) {
      fewest = std::min(fewest, trees[set].Size(i).nodes);
    }
  }
  return fewest;
}

}  // namespace

absl::Status CheckRanges(const v1::JobSpec& spec, const Grid& grid) {
  HEMINODE_RETURN_IF_ERROR(CheckPoint(spec, grid.At(0)));
  for (const Axis& axis : grid.axes()) {
    if (axis.size == 1) continue;
    HEMINODE_RETURN_IF_ERROR(CheckPoint(spec, grid.At(grid.Lowest(axis))));
    HEMINODE_RETURN_IF_ERROR(CheckPoint(spec, grid.At(grid.Highest(axis))));
  }
  return CheckPoint(spec, grid.At(StiffestPoint(spec, grid)));
}

absl::Status CheckStiffestPoint(const v1::JobSpec& spec, const Grid& grid, const TreeSets& trees) {
  const Parameters parameters = ToParameters(spec, grid.At(StiffestPoint(spec, grid)));
  Tree tree = trees[0].Representative(0);
  if (spec.has_ensemble() && spec.method() == v1::METHOD_EULER) {
    tree = LeastStableTree(trees, parameters).value_or(tree);
  }
  if (spec.kind() == v1::JOB_KIND_THRESHOLD) {
    return internal::ThresholdKey(tree, parameters).status();
  }
  return Unit::Create(tree, parameters).status();
}

absl::Status CheckRecording(const v1::JobSpec& spec, int64_t units) {
  const v1::Parameters& parameters = spec.parameters();
  const double seconds =
      units * std::max(Longest(parameters.duration_s()), Longest(parameters.max_duration_s()));
  if (spec.kind() == v1::JOB_KIND_SPIKES && seconds > kMaxSpikeRecordS) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the job would keep the spikes of up to %.3g s, and the limit is %.0f s; use a shorter %s, "
        "or fewer trees and points",
        seconds, kMaxSpikeRecordS,
        parameters.precision().empty() ? "--duration" : "--max-duration"));
  }
  if (spec.kind() != v1::JOB_KIND_TRACE) return absl::OkStatus();
  const double voltages = seconds * 1000 / spec.trace().interval_ms() * spec.trace().nodes_size();
  if (voltages <= kMaxTraceVoltages) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the trace would keep %.3g voltages, and the limit is %.0f; use a longer interval, fewer "
      "nodes or a shorter --duration",
      voltages, kMaxTraceVoltages));
}

absl::StatusOr<std::vector<int32_t>> FindTracedNodes(const v1::JobSpec& spec,
                                                     const TreeSets& trees) {
  std::vector<int32_t> nodes;
  if (spec.trace().nodes().empty()) return nodes;
  const auto& names = spec.tree().names();
  absl::flat_hash_map<std::string_view, int32_t> named(names.size());
  for (int32_t node = 0; node < names.size(); ++node) named[names[node]] = node;
  const int64_t count = FewestNodes(trees);

  for (const std::string& name : spec.trace().nodes()) {
    int32_t node = -1;
    if (const auto found = named.find(name); found != named.end()) {
      node = found->second;
    } else if (!names.empty()) {
      return absl::InvalidArgumentError(
          absl::StrFormat("the tree has no node '%s' to trace; its nodes have names such as '%s'",
                          Excerpt(name), Excerpt(names[0])));
    } else if (!absl::SimpleAtoi(name, &node) || node < 0 || node >= count) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "%s has no node '%s' to trace; its nodes are numbered from 0 to %d",
          spec.has_tree() ? "the tree" : "the smallest tree", Excerpt(name), count - 1));
    }
    nodes.push_back(node);
  }
  return nodes;
}

}  // namespace heminode::server
