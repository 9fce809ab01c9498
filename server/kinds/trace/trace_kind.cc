#include "server/kinds/trace/trace_kind.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"
#include "server/kinds/trace/trace_table.h"
#include "server/planning/convert.h"
#include "server/planning/limits.h"
#include "server/planning/normalise.h"

namespace heminode::server {
namespace {

constexpr double kDefaultTraceDurationS = 0.2;
constexpr double kDefaultTraceIntervalMs = 0.05;
// Up to this step, the peaks of spikes are within 4 mV.
constexpr double kLongestTraceStepUs = 20;

// An ensemble's trees are numbered from the root.
std::string RootName(const v1::JobSpec& spec) {
  const v1::Tree& tree = spec.tree();
  const auto root =
      static_cast<int>(std::ranges::find(tree.parents(), -1) - tree.parents().begin());
  return root < tree.names_size() ? tree.names(root) : absl::StrCat(root);
}

int64_t FewestNodes(const TreeSets& trees) {
  int64_t fewest = std::numeric_limits<int64_t>::max();
  for (int64_t set = 0; set < trees.size(); ++set) {
    for (int64_t i = 0; i < trees[set].count(); ++i) {
      fewest = std::min<int64_t>(fewest, trees[set].Size(i).nodes);
    }
  }
  return fewest;
}

// The index of each node that the trace names. Every tree must have it.
absl::StatusOr<std::vector<int32_t>> FindTracedNodes(const v1::JobSpec& spec,
                                                     const TreeSets& trees) {
  std::vector<int32_t> nodes;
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

}  // namespace

absl::StatusOr<UnitMaker> TraceKind::Prepare(const v1::JobSpec& spec, const TreeSets& trees) const {
  HEMINODE_ASSIGN_OR_RETURN(const std::vector<int32_t> nodes, FindTracedNodes(spec, trees));
  return UnitMaker([nodes, &spec](const UnitInput& input) -> absl::StatusOr<WorkPtr> {
    HEMINODE_ASSIGN_OR_RETURN(FiringRequest request, RequestFor(input));
    request.recording.interval_ms = spec.trace().interval_ms();
    for (const int32_t node : nodes) {
      request.recording.compartments.push_back(request.unit.circuit().compartment_of_node[node]);
    }
    return MakeFiringWork(std::move(request));
  });
}

absl::Status TraceKind::ResolveOptions(v1::JobSpec& spec) const {
  spec.set_single_trial(true);
  v1::TraceOptions& trace = *spec.mutable_trace();
  if (trace.nodes().empty()) {
    trace.add_nodes(RootName(spec));
  }
  // A node named twice would give two columns of one name.
  absl::flat_hash_set<std::string> seen;
  auto& nodes = *trace.mutable_nodes();
  nodes.erase(
      std::remove_if(nodes.begin(), nodes.end(),
                     [&seen](const std::string& name) { return !seen.insert(name).second; }),
      nodes.end());
  const auto too_long = [](const std::string& name) {
    return std::ssize(name) > kMaxTraceNameBytes;
  };
  if (trace.nodes_size() > kMaxTraceNodes || std::ranges::any_of(trace.nodes(), too_long)) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the limit for a trace is %d nodes, with names of up to %d bytes; trace fewer at a time",
        kMaxTraceNodes, kMaxTraceNameBytes));
  }
  double interval_ms = trace.has_interval_ms() ? trace.interval_ms() : kDefaultTraceIntervalMs;
  HEMINODE_RETURN_IF_ERROR(RoundFinite("the trace's interval", interval_ms));
  if (interval_ms < kMinTraceIntervalMs) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the trace's interval must be at least %g ms, not %g", kMinTraceIntervalMs, interval_ms));
  }
  trace.set_interval_ms(interval_ms);
  return absl::OkStatus();
}

void TraceKind::ClearTreeDefaults(v1::JobSpec& spec) const {
  if (spec.trace().nodes_size() == 1 && spec.trace().nodes(0) == RootName(spec))
    spec.mutable_trace()->clear_nodes();
}

std::optional<double> TraceKind::DefaultOf(std::string_view parameter) const {
  return parameter == "duration" ? std::optional(kDefaultTraceDurationS) : std::nullopt;
}

absl::Status TraceKind::CheckLimits(const v1::JobSpec& spec, int64_t units) const {
  const double voltages = MostMeasuredSeconds(spec, units) * 1000 / spec.trace().interval_ms() *
                          spec.trace().nodes_size();
  if (voltages <= kMaxTraceVoltages) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the trace would keep %.3g voltages, and the limit is %.0f; use a longer interval, fewer "
      "nodes or a shorter --duration",
      voltages, kMaxTraceVoltages));
}

std::optional<std::string> TraceKind::Warning(const v1::JobSpec& spec) const {
  const double longest = std::ranges::max(spec.parameters().dt_us());
  if (longest <= kLongestTraceStepUs) return std::nullopt;
  return absl::StrFormat(
      "at a step of %g us, the peaks of spikes in a trace are too high; keep dt_us at or below %g",
      longest, kLongestTraceStepUs);
}

std::vector<Table> TraceKind::Tables(const v1::JobSpec& /*spec*/) const {
  return WithFiringTables({{"trace", WriteTraceTable}});
}

}  // namespace heminode::server
