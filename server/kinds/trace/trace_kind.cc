#include "server/kinds/trace/trace_kind.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"
#include "server/kinds/trace/trace_table.h"
#include "server/kinds/trace/traced_nodes.h"
#include "server/planning/limits.h"
#include "server/planning/normalise.h"

namespace heminode::server {
namespace {

constexpr double kDefaultTraceDurationS = 0.2;
constexpr double kDefaultTraceIntervalMs = 0.05;
// Up to this step, the peaks of spikes are within 4 mV.
constexpr double kLongestTraceStepUs = 100;

}  // namespace

absl::StatusOr<UnitMaker> TraceKind::Prepare(const v1::JobSpec& spec, const TreeSets& trees) const {
  HEMINODE_ASSIGN_OR_RETURN(TracedNodes traced, TracedNodes::Find(spec, trees));
  return UnitMaker([traced = std::move(traced),
                    &spec](const UnitInput& input) -> absl::StatusOr<WorkPtr> {
    HEMINODE_ASSIGN_OR_RETURN(FiringRequest request, RequestFor(input));
    request.recording.interval_ms = spec.trace().interval_ms();
    for (const int32_t node : traced.InTree(input.index)) {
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
      "at a step of %g us, the peaks of spikes in a trace are inaccurate; keep dt_us at or below "
      "%g",
      longest, kLongestTraceStepUs);
}

std::vector<Table> TraceKind::Tables(const v1::JobSpec& spec) const {
  return WithFiringTables(spec, {{"trace", WriteTraceTable}});
}

}  // namespace heminode::server
