#include "client/spec/saved_spec.h"

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "client/spec/chosen_enum.h"

namespace heminode::client {
namespace {

// What the server fills in for the fast method, unless the job is a single trial.
constexpr double kUsualStepUs = 50;

void ClearIfDefault(std::string_view column, v1::JobSpec& spec) {
  const Parameter& parameter = *std::ranges::find(AllParameters(), column, &Parameter::column);
  if (IsAtDefault(parameter, spec)) {
    v1::Parameters::GetReflection()->ClearField(spec.mutable_parameters(), parameter.axis);
  }
}

void ClearForLength(const Arguments& arguments, v1::JobKind kind, v1::JobSpec& spec) {
  v1::Parameters& axes = *spec.mutable_parameters();
  if (arguments.Has("precision")) axes.clear_duration_s();
  if (arguments.Has("duration")) {
    axes.clear_precision();
    axes.clear_max_duration_s();
  }
  // A spec without a method has not been filled in, so its step and duration were chosen.
  if (spec.method() == v1::METHOD_UNSPECIFIED) return;
  const bool to_trace = kind == v1::JOB_KIND_TRACE && spec.kind() != kind;
  if (to_trace) ClearIfDefault("duration", spec);
  const bool to_single_trial = !spec.single_trial() && (to_trace || arguments.Has("single-trial"));
  if (ChosenEnum(arguments, "method", spec.method()) != spec.method() ||
      (to_single_trial && axes.dt_us_size() == 1 && axes.dt_us(0) == kUsualStepUs)) {
    axes.clear_dt_us();
  }
}

void ClearForInputs(const Arguments& arguments, v1::JobSpec& spec) {
  v1::Parameters& axes = *spec.mutable_parameters();
  if (arguments.Has("leaf-currents")) axes.clear_current_ua_per_cm2();
  if (arguments.Has("leaf-noises")) axes.clear_noise_ua2_ms_per_cm4();
  if (!spec.has_leaf_inputs()) return;
  if (arguments.Has("current")) spec.mutable_leaf_inputs()->clear_current_ua_per_cm2();
  if (arguments.Has("noise")) spec.mutable_leaf_inputs()->clear_noise_ua2_ms_per_cm4();
}

bool TracesOnlyTheRoot(const v1::JobSpec& spec) {
  if (spec.trace().nodes_size() != 1) return false;
  const v1::Tree& tree = spec.tree();
  const auto root =
      static_cast<int>(std::ranges::find(tree.parents(), -1) - tree.parents().begin());
  return spec.trace().nodes(0) ==
         (root < tree.names_size() ? tree.names(root) : absl::StrCat(root));
}

void ClearForTrees(const Arguments& arguments, v1::JobSpec& spec) {
  const bool has_own_shape =
      arguments.Has("parents") || arguments.Has("tree-file") || arguments.Has("branching");
  if (has_own_shape) {
    spec.mutable_parameters()->clear_p0();
    spec.mutable_parameters()->clear_generations();
  }
  if ((has_own_shape || arguments.Has("ensemble")) && TracesOnlyTheRoot(spec)) {
    spec.mutable_trace()->clear_nodes();
  }
  if (!spec.has_ensemble()) return;
  v1::Ensemble& ensemble = *spec.mutable_ensemble();
  if (arguments.Value("ensemble").value_or(ensemble.name()) != ensemble.name()) {
    ClearIfDefault("generations", spec);
  }
  const v1::GroupBy usual =
      spec.model() == v1::MODEL_EFFECTIVE ? v1::GROUP_BY_SIZE : v1::GROUP_BY_TUPLE;
  const bool new_model = spec.model() != v1::MODEL_UNSPECIFIED &&
                         ChosenEnum(arguments, "model", spec.model()) != spec.model();
  const bool regrouped = arguments.Has("samples") || (new_model && ensemble.group_by() == usual);
  if (regrouped && ensemble.samples() == 0) ensemble.clear_group_by();
}

// Unequal leaves stay, for the server to refuse: without them the threshold would differ.
void ClearForThreshold(v1::JobSpec& spec) {
  v1::Parameters& axes = *spec.mutable_parameters();
  axes.clear_current_ua_per_cm2();
  axes.clear_noise_ua2_ms_per_cm4();
  axes.clear_duration_s();
  axes.clear_dt_us();
  axes.clear_discard_ms();
  axes.clear_precision();
  axes.clear_max_duration_s();
  if (spec.ensemble().samples() == 0) axes.clear_seed();
  ClearIfDefault("current_sd", spec);
  ClearIfDefault("noise_sd", spec);
  spec.clear_method();
  spec.clear_single_trial();
}

}  // namespace

// A parameter's help ends as "(default 4; general-binary 3)": the usual default, then those of an
// ensemble or a kind of job. Where it gives no number, no value counts as the default.
bool IsAtDefault(const Parameter& parameter, const v1::JobSpec& spec) {
  const auto& reflection = *v1::Parameters::GetReflection();
  const v1::Parameters& axes = spec.parameters();
  const size_t start = parameter.help.rfind("(default ");
  if (start == std::string::npos || reflection.FieldSize(axes, parameter.axis) != 1) return false;
  const std::string kind = EnumWord(v1::JobKind_descriptor(), spec.kind());
  const std::string clauses = parameter.help.substr(start, parameter.help.size() - start - 1);
  std::string number;
  for (const auto clause : absl::StrSplit(clauses, ';')) {
    const std::vector<std::string> words = absl::StrSplit(clause, ' ', absl::SkipEmpty());
    if (number.empty() || std::ranges::count(words, kind) > 0 ||
        std::ranges::count(words, spec.ensemble().name()) > 0) {
      number = words.back();
    }
  }
  switch (parameter.axis->cpp_type()) {
    case google::protobuf::FieldDescriptor::CPPTYPE_INT32:
      return absl::StrCat(reflection.GetRepeatedInt32(axes, parameter.axis, 0)) == number;
    case google::protobuf::FieldDescriptor::CPPTYPE_UINT64:
      return absl::StrCat(reflection.GetRepeatedUInt64(axes, parameter.axis, 0)) == number;
    default:
      return absl::StrFormat("%.12g", reflection.GetRepeatedDouble(axes, parameter.axis, 0)) ==
             number;
  }
}

void ClearOverridden(const Arguments& arguments, v1::JobKind kind, v1::JobSpec& spec) {
  ClearForLength(arguments, kind, spec);
  ClearForInputs(arguments, spec);
  ClearForTrees(arguments, spec);
  const v1::JobKind old = spec.kind();
  if (kind == old || kind == v1::JOB_KIND_UNSPECIFIED || old == v1::JOB_KIND_UNSPECIFIED) return;
  if (old == v1::JOB_KIND_TRACE) spec.clear_trace();
  if (kind == v1::JOB_KIND_THRESHOLD) ClearForThreshold(spec);
}

}  // namespace heminode::client
