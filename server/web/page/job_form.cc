#include "server/web/page/job_form.h"

#include <google/protobuf/reflection.h>

#include <algorithm>
#include <type_traits>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/flags/grid.h"
#include "client/output/cells.h"
#include "client/output/text.h"
#include "client/spec/names.h"
#include "server/parameters/parameter.h"

namespace heminode::server::web {
namespace {

// A command line has a limited length, and so has a reader's patience.
constexpr int kMaxTypedValues = 1000;
constexpr int kMaxTypedNodes = 100;

// Each value is written so that it reads back exactly, in a flag and in Python.
template <typename List>
std::string JoinExact(const List& values, const char* separator) {
  return absl::StrJoin(values, separator, [](std::string* out, const auto& value) {
    if constexpr (std::is_integral_v<std::decay_t<decltype(value)>>) {
      absl::StrAppend(out, value);
    } else {
      client::AppendJson(value, *out);
    }
  });
}

template <typename List>
std::string PythonList(const List& values) {
  return "[" + JoinExact(values, ", ") + "]";
}

// A range, if one gives exactly these values, and otherwise their list.
std::string GridText(const std::vector<double>& values) {
  std::string list = JoinExact(values, ",");
  if (values.size() < 4) return list;
  const std::string ends = JoinExact(std::vector{values.front(), values.back()}, ":");
  const double step = client::RoundToDigits(
      (values.back() - values.front()) / static_cast<double>(values.size() - 1), 10);
  for (std::string range : {absl::StrCat(ends, ":", client::JsonText(step)),
                            absl::StrCat("log:", ends, ":", values.size())}) {
    if (client::ParseGrid(range).value_or(std::vector<double>()) == values) return range;
  }
  return list;
}

// Each method moves one field of the base into a setting, if the field is set and can be typed.
class FormBuilder {
 public:
  explicit FormBuilder(JobForm& form) : settings_(form.settings), spec_(form.base) {}

  void TakeTrees() {
    if (spec_.has_ensemble()) TakeEnsemble(spec_.ensemble());
    v1::Tree bare;
    *bare.mutable_parents() = spec_.tree().parents();
    if (spec_.has_tree() && bare.parents_size() <= kMaxTypedNodes &&
        bare.ByteSizeLong() == spec_.tree().ByteSizeLong()) {
      settings_.push_back({"parents", JoinExact(bare.parents(), ","), PythonList(bare.parents())});
      spec_.clear_tree();
    }
  }

  void TakeLesionsAndLinks() {
    TakeNames("remove", *spec_.mutable_remove());
    TakeChoice("lesion", spec_.lesion());
    spec_.clear_lesion();
    if (spec_.coupling() != v1::COUPLING_UNIFORM) TakeChoice("coupling", spec_.coupling());
    spec_.clear_coupling();
    TakeList("link-kappas", *spec_.mutable_link_kappas_ms_per_cm2());
  }

  void TakeParameters() {
    v1::Parameters& axes = *spec_.mutable_parameters();
    for (const client::Parameter& parameter : client::AllParameters()) {
      using google::protobuf::FieldDescriptor;
      const FieldDescriptor::CppType type = parameter.field->cpp_type();
      if (type == FieldDescriptor::CPPTYPE_DOUBLE) TakeAxis<double>(parameter, axes);
      if (type == FieldDescriptor::CPPTYPE_INT32) TakeAxis<int32_t>(parameter, axes);
      if (type == FieldDescriptor::CPPTYPE_UINT64) TakeAxis<uint64_t>(parameter, axes);
    }
    if (axes.ByteSizeLong() == 0) spec_.clear_parameters();
  }

  void TakeInputs() {
    v1::Stimulus& stimulus = *spec_.mutable_stimulus();
    if (stimulus.shape() != v1::STIMULUS_SHAPE_WAVEFORM) {
      TakeChoice("stimulus", stimulus.shape());
      stimulus.clear_shape();
    }
    TakeList("leaf-gains", *stimulus.mutable_leaf_gains());
    if (stimulus.ByteSizeLong() == 0) spec_.clear_stimulus();

    v1::LeafInputs& inputs = *spec_.mutable_leaf_inputs();
    TakeList("leaf-currents", *inputs.mutable_current_ua_per_cm2());
    TakeList("leaf-noises", *inputs.mutable_noise_ua2_ms_per_cm4());
    TakeChoice("current-distribution", inputs.current_distribution());
    inputs.clear_current_distribution();
    TakeChoice("noise-distribution", inputs.noise_distribution());
    inputs.clear_noise_distribution();
    if (inputs.ByteSizeLong() == 0) spec_.clear_leaf_inputs();
  }

  void TakeOptions() {
    if (spec_.model() != v1::MODEL_NETWORK) TakeChoice("model", spec_.model());
    spec_.clear_model();
    if (spec_.method() != v1::METHOD_FAST) TakeChoice("method", spec_.method());
    spec_.clear_method();
    if (spec_.single_trial()) settings_.push_back({"single-trial", "true", "True"});
    spec_.clear_single_trial();

    v1::TraceOptions& trace = *spec_.mutable_trace();
    TakeNames("nodes", *trace.mutable_nodes());
    if (trace.has_interval_ms()) AddNumber("interval-ms", trace.interval_ms());
    trace.clear_interval_ms();
    if (trace.ByteSizeLong() == 0) spec_.clear_trace();
  }

 private:
  void AddNumber(const std::string& flag, const client::Cell& number) {
    settings_.push_back({flag, client::JsonText(number), client::JsonText(number)});
  }

  void AddWord(const std::string& flag, const std::string& word) {
    if (!word.empty()) settings_.push_back({flag, word, client::JsonText(word)});
  }

  // The caller clears the field.
  template <typename Enum>
  void TakeChoice(const std::string& flag, Enum value) {
    if (value == 0) return;
    AddWord(flag, client::EnumWord(google::protobuf::GetEnumDescriptor<Enum>(), value));
  }

  void TakeList(const std::string& flag, google::protobuf::RepeatedField<double>& values) {
    if (values.empty() || values.size() > kMaxTypedValues) return;
    settings_.push_back({flag, JoinExact(values, ","), PythonList(values)});
    values.Clear();
  }

  void TakeNames(const std::string& flag, google::protobuf::RepeatedPtrField<std::string>& names) {
    const auto can_be_typed = [](const std::string& name) {
      constexpr size_t kLongest = 100;
      return !name.empty() && name.size() <= kLongest && !absl::StrContains(name, ',') &&
             absl::StripAsciiWhitespace(name) == name && client::Printable(name) == name;
    };
    if (names.empty() || names.size() > kMaxTypedValues ||
        !std::all_of(names.begin(), names.end(), can_be_typed)) {
      return;
    }
    settings_.push_back({flag, absl::StrJoin(names, ","), PythonList(names)});
    names.Clear();
  }

  template <typename Number>
  void TakeAxis(const client::Parameter& parameter, v1::Parameters& axes) {
    const auto& reflection = *v1::Parameters::GetReflection();
    const auto field = reflection.GetRepeatedFieldRef<Number>(axes, parameter.field);
    std::vector<Number> values(field.size());
    for (int i = 0; i < field.size(); ++i) values[i] = field.Get(i);
    if (values.empty()) return;
    // A double cannot hold every seed.
    const bool fits_double =
        std::is_floating_point_v<Number> || static_cast<double>(std::ranges::max(values)) < 1e11;
    std::string text = fits_double ? GridText(std::vector<double>(values.begin(), values.end()))
                                   : JoinExact(values, ",");
    if (!std::is_floating_point_v<Number> && text.starts_with("log")) text = JoinExact(values, ",");
    if (std::ranges::count(text, ',') >= kMaxTypedValues) return;
    settings_.push_back({parameter.flag, text, values.size() == 1 ? text : PythonList(values)});
    reflection.ClearField(&axes, parameter.field);
  }

  void TakeEnsemble(const v1::Ensemble& ensemble) {
    std::vector<std::string> texts;
    std::vector<std::string> lists;
    int values = 0;
    for (const v1::Pmf& pmf : ensemble.branching()) {
      texts.push_back(JoinExact(pmf.probabilities(), ","));
      lists.push_back(PythonList(pmf.probabilities()));
      values += pmf.probabilities_size();
    }
    if (values > kMaxTypedValues) return;
    AddWord("ensemble", ensemble.name());
    if (!texts.empty()) {
      settings_.push_back(
          {"branching", absl::StrJoin(texts, ";"), "[" + absl::StrJoin(lists, ", ") + "]"});
    }
    TakeChoice("group-by", ensemble.group_by());
    if (ensemble.samples() != 0) AddNumber("samples", ensemble.samples());
    if (ensemble.has_sample_seed()) AddNumber("sample-seed", ensemble.sample_seed());
    spec_.clear_ensemble();
  }

  std::vector<TypedSetting>& settings_;
  v1::JobSpec& spec_;
};

}  // namespace

JobForm ToForm(v1::JobSpec spec) {
  const v1::JobKind kind = std::max(spec.kind(), v1::JOB_KIND_FIRING);
  JobForm form = {.kind = EnumWord(kind), .base = std::move(spec)};
  form.base.clear_kind();
  FormBuilder builder(form);
  // A trace is always a single trial.
  if (kind == v1::JOB_KIND_TRACE) form.base.clear_single_trial();
  // If a spec with omitted data has no trees, the server takes them to be among that data.
  if (!form.base.has_omitted()) builder.TakeTrees();
  builder.TakeLesionsAndLinks();
  builder.TakeInputs();
  builder.TakeParameters();
  builder.TakeOptions();
  return form;
}

}  // namespace heminode::server::web
