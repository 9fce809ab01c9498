#include "server/planning/normalise.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string_view>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"
#include "server/planning/convert.h"
#include "server/planning/defaults.h"
#include "server/planning/grid.h"
#include "server/planning/limits.h"

namespace heminode::server {
namespace {

// Makes 0.1 + 0.2 the same value as 0.3, and -0 the same as 0.
double RoundTo12Digits(double value) {
  std::array<char, 32> text;
  const char* end =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, 11).ptr;
  std::from_chars(text.begin(), end, value);
  return value == 0 ? 0 : value;
}

absl::Status RoundFinite(std::string_view name, double& value) {
  if (!std::isfinite(value)) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s must be a finite number, not %g", name, value));
  }
  value = RoundTo12Digits(value);
  return absl::OkStatus();
}

absl::Status RoundParameters(v1::Parameters& parameters) {
  using google::protobuf::FieldDescriptor;
  const auto& reflection = *v1::Parameters::GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(parameters, &fields);

  int64_t values = 0;
  double points = 1;
  for (const FieldDescriptor* field : fields) {
    const int size = reflection.FieldSize(parameters, field);
    if (size > 1) values += size;  // Defaults must not count, or a spec could outgrow the limit.
    points *= size;
  }
  if (points > kMaxPoints) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the grid has %.15g points, and the limit is %d; use coarser steps, or split the job",
        points, kMaxPoints));
  }
  if (values > kMaxParameterValues) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the parameters list %d values, and the limit is %d; use coarser steps, or split the job",
        values, kMaxParameterValues));
  }

  for (const FieldDescriptor* field : fields) {
    if (field->cpp_type() != FieldDescriptor::CPPTYPE_DOUBLE) continue;
    const std::string& name = ColumnName(field->number());
    for (int i = 0; i < reflection.FieldSize(parameters, field); ++i) {
      double value = reflection.GetRepeatedDouble(parameters, field, i);
      HEMINODE_RETURN_IF_ERROR(RoundFinite(name, value));
      reflection.SetRepeatedDouble(&parameters, field, i, value);
    }
  }
  return absl::OkStatus();
}

// A newer client's setting must not be ignored in silence.
absl::Status RefuseUnknown(v1::JobSpec& spec) {
  const size_t bytes = spec.ByteSizeLong();
  spec.DiscardUnknownFields();
  if (spec.ByteSizeLong() != bytes) {
    return absl::InvalidArgumentError(
        "the spec has a field that this server does not know; upgrade the server, or leave it out");
  }
  const auto unknown = [](std::string_view name, int value) {
    return absl::InvalidArgumentError(absl::StrFormat("this server knows no %s %d", name, value));
  };
  if (!v1::JobKind_IsValid(spec.kind())) return unknown("kind", spec.kind());
  if (!v1::Model_IsValid(spec.model())) return unknown("model", spec.model());
  if (!v1::Method_IsValid(spec.method())) return unknown("method", spec.method());
  if (!v1::GroupBy_IsValid(spec.ensemble().group_by())) {
    return unknown("group_by", spec.ensemble().group_by());
  }
  for (const int value :
       {spec.leaf_inputs().current_distribution(), spec.leaf_inputs().noise_distribution()}) {
    if (!v1::LeafDistribution_IsValid(value)) return unknown("leaf distribution", value);
  }
  return absl::OkStatus();
}

absl::Status NormaliseEnsemble(v1::Model model, v1::Ensemble& ensemble) {
  if (ensemble.name().empty() == ensemble.branching().empty()) {
    return absl::InvalidArgumentError("give an ensemble either a name or its branching");
  }
  if (ensemble.samples() < 0) return absl::InvalidArgumentError("samples must not be negative");
  if (ensemble.samples() > 0) return absl::OkStatus();
  if (ensemble.has_sample_seed()) return absl::InvalidArgumentError("sample_seed needs samples");
  if (ensemble.group_by() == v1::GROUP_BY_UNSPECIFIED) {
    ensemble.set_group_by(model == v1::MODEL_EFFECTIVE ? v1::GROUP_BY_SIZE : v1::GROUP_BY_TUPLE);
  }
  return absl::OkStatus();
}

absl::Status NormaliseLeafLists(v1::JobSpec& spec, const Tree& tree) {
  if (!spec.has_leaf_inputs()) return absl::OkStatus();
  v1::LeafInputs& inputs = *spec.mutable_leaf_inputs();
  const int64_t leaves = tree.Size().leaves;
  for (const auto& [name, list] : {std::pair("current", inputs.mutable_current_ua_per_cm2()),
                                   std::pair("noise", inputs.mutable_noise_ua2_ms_per_cm4())}) {
    if (!list->empty() && list->size() != leaves) {
      return absl::InvalidArgumentError(
          absl::StrFormat("the tree has %d leaves, but %d values of %s were given for them", leaves,
                          list->size(), name));
    }
    const std::string what = absl::StrCat("each leaf's ", name);
    for (double& value : *list) HEMINODE_RETURN_IF_ERROR(RoundFinite(what, value));
  }
  return absl::OkStatus();
}

absl::Status NormaliseTrace(v1::JobSpec& spec, int32_t root) {
  if (spec.kind() != v1::JOB_KIND_TRACE) {
    if (spec.trace().ByteSizeLong() > 0) {
      return absl::InvalidArgumentError("trace nodes and an interval apply only to a trace job");
    }
    spec.clear_trace();
    return absl::OkStatus();
  }
  spec.set_single_trial(true);
  v1::TraceOptions& trace = *spec.mutable_trace();
  if (trace.nodes().empty()) {
    trace.add_nodes(spec.tree().names().empty() ? absl::StrCat(root) : spec.tree().names(root));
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

}  // namespace

absl::StatusOr<NormalSpec> Normalise(const v1::JobSpec& spec) {
  NormalSpec result = {.spec = spec};
  v1::JobSpec& normal = result.spec;
  HEMINODE_RETURN_IF_ERROR(RefuseUnknown(normal));
  if (normal.kind() == v1::JOB_KIND_UNSPECIFIED) normal.set_kind(v1::JOB_KIND_FIRING);
  if (normal.model() == v1::MODEL_UNSPECIFIED) normal.set_model(v1::MODEL_NETWORK);

  int32_t root = 0;  // An ensemble's trees are numbered from the root.
  if (normal.has_tree()) {
    HEMINODE_ASSIGN_OR_RETURN(const Tree tree, ToCheckedTree(normal.tree()));
    root = tree.root();
    HEMINODE_RETURN_IF_ERROR(NormaliseLeafLists(normal, tree));
  } else if (normal.has_ensemble()) {
    HEMINODE_RETURN_IF_ERROR(NormaliseEnsemble(normal.model(), *normal.mutable_ensemble()));
  } else {
    return absl::InvalidArgumentError("give a tree or an ensemble");
  }
  HEMINODE_RETURN_IF_ERROR(NormaliseTrace(normal, root));
  HEMINODE_RETURN_IF_ERROR(RoundParameters(*normal.mutable_parameters()));
  result.open = ReopenChoices(normal);
  HEMINODE_RETURN_IF_ERROR(FillDefaults(normal, result.notes));
  return result;
}

}  // namespace heminode::server
