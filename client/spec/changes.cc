#include "client/spec/changes.h"

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/flags/grid.h"
#include "client/flags/grid_warnings.h"
#include "client/flags/numbers.h"
#include "client/output/console.h"
#include "client/spec/chosen_enum.h"
#include "client/spec/names.h"
#include "client/spec/stimulus.h"
#include "client/spec/tree_file.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

void PrintGridWarnings(const std::string& flag, const std::string& text) {
  for (const std::string& warning : GridWarnings(text)) {
    Tell(absl::StrCat("Warning: --", flag, ": ", warning));
  }
}

absl::Status SetAxis(const Parameter& parameter, const std::string& text, v1::Parameters& axes) {
  using google::protobuf::FieldDescriptor;
  const auto& reflection = *v1::Parameters::GetReflection();
  const FieldDescriptor* axis = parameter.field;
  if (axis->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
    HEMINODE_ASSIGN_OR_RETURN(const auto values, parameter.rules.takes_percent()
                                                     ? ParseFractionGrid(text)
                                                     : ParseGrid(text));
    for (const double value : values) reflection.AddDouble(&axes, axis, value);
  } else if (axis->cpp_type() == FieldDescriptor::CPPTYPE_INT32) {
    HEMINODE_ASSIGN_OR_RETURN(const auto values, ParseIntegerGrid(text, INT32_MAX));
    for (const uint64_t value : values) reflection.AddInt32(&axes, axis, value);
  } else {
    HEMINODE_ASSIGN_OR_RETURN(const auto values, ParseIntegerGrid(text, UINT64_MAX));
    for (const uint64_t value : values) reflection.AddUInt64(&axes, axis, value);
  }
  return absl::OkStatus();
}

absl::Status SetLeafInputs(const Arguments& arguments, v1::JobSpec& spec) {
  v1::LeafInputs& inputs = *spec.mutable_leaf_inputs();
  for (const auto& [flag, list] :
       {std::pair("leaf-currents", inputs.mutable_current_ua_per_cm2()),
        std::pair("leaf-noises", inputs.mutable_noise_ua2_ms_per_cm4())}) {
    if (const auto text = arguments.Value(flag)) {
      HEMINODE_ASSIGN_OR_RETURN(const auto values, AboutFlag(flag, ParseGrid(*text)));
      PrintGridWarnings(flag, *text);
      list->Assign(values.begin(), values.end());
    }
  }
  inputs.set_current_distribution(
      ChosenEnum(arguments, "current-distribution", v1::LEAF_DISTRIBUTION_UNSPECIFIED));
  inputs.set_noise_distribution(
      ChosenEnum(arguments, "noise-distribution", v1::LEAF_DISTRIBUTION_UNSPECIFIED));
  if (inputs.ByteSizeLong() == 0) spec.clear_leaf_inputs();
  return absl::OkStatus();
}

absl::Status SetLinksAndLesions(const Arguments& arguments, v1::JobSpec& spec) {
  spec.set_coupling(ChosenEnum(arguments, "coupling", v1::COUPLING_UNSPECIFIED));
  if (const auto text = arguments.Value("link-kappas")) {
    HEMINODE_ASSIGN_OR_RETURN(const auto values, AboutFlag("link-kappas", ParseGrid(*text)));
    PrintGridWarnings("link-kappas", *text);
    spec.mutable_link_kappas_ms_per_cm2()->Assign(values.begin(), values.end());
  }
  spec.set_lesion(ChosenEnum(arguments, "lesion", v1::LESION_UNSPECIFIED));
  if (arguments.Has("remove")) {
    const std::string text = absl::StrJoin(arguments.flags.at("remove"), ",");
    for (const auto leaf : absl::StrSplit(text, ',')) {
      spec.add_remove(std::string(absl::StripAsciiWhitespace(leaf)));
    }
  }
  return absl::OkStatus();
}

absl::Status SetTraceOptions(const Arguments& arguments, v1::JobSpec& spec) {
  if (const auto text = arguments.Value("nodes")) {
    for (const auto node : absl::StrSplit(*text, ',')) {
      spec.mutable_trace()->add_nodes(std::string(absl::StripAsciiWhitespace(node)));
    }
  }
  if (const auto text = arguments.Value("interval-ms")) {
    HEMINODE_ASSIGN_OR_RETURN(const double interval, AboutFlag("interval-ms", ParseNumber(*text)));
    spec.mutable_trace()->set_interval_ms(interval);
  }
  return absl::OkStatus();
}

absl::Status SetEnsemble(const Arguments& arguments, v1::Ensemble& ensemble) {
  if (const auto name = arguments.Value("ensemble")) ensemble.set_name(*name);
  if (arguments.Has("branching")) {
    const std::string text = absl::StrJoin(arguments.flags.at("branching"), ";");
    HEMINODE_ASSIGN_OR_RETURN(const auto pmfs, AboutFlag("branching", ParseBranching(text)));
    for (const std::vector<double>& pmf : pmfs) {
      ensemble.add_branching()->mutable_probabilities()->Assign(pmf.begin(), pmf.end());
    }
  }
  if (const auto text = arguments.Value("samples")) {
    HEMINODE_ASSIGN_OR_RETURN(const int64_t samples,
                              AboutFlag("samples", ParseInteger(*text, 1, INT64_MAX)));
    ensemble.set_samples(samples);
  }
  if (const auto text = arguments.Value("sample-seed")) {
    HEMINODE_ASSIGN_OR_RETURN(const auto seeds,
                              AboutFlag("sample-seed", ParseIntegerGrid(*text, UINT64_MAX)));
    if (seeds.size() > 1) return absl::InvalidArgumentError("--sample-seed takes one value");
    ensemble.set_sample_seed(seeds.front());
  }
  ensemble.set_group_by(ChosenEnum(arguments, "group-by", v1::GROUP_BY_UNSPECIFIED));
  return absl::OkStatus();
}

absl::Status CheckTreeFlags(const Arguments& arguments) {
  std::vector<std::string> given;
  for (const std::string flag : {"parents", "tree-file", "ensemble", "branching"}) {
    if (arguments.Has(flag)) given.push_back("--" + flag);
  }
  if (given.size() > 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("give only one of ", absl::StrJoin(given, ", ")));
  }
  const bool has_own_trees = arguments.Has("parents") || arguments.Has("tree-file");
  for (const std::string flag : {"group-by", "samples", "sample-seed"}) {
    if (arguments.Has(flag) && has_own_trees) {
      return absl::InvalidArgumentError("--" + flag +
                                        " applies to an ensemble, not to one tree or a collection");
    }
  }
  for (const std::string flag : {"tree-format", "keep-samples", "root", "node-type"}) {
    if (arguments.Has(flag) && !arguments.Has("tree-file")) {
      return absl::InvalidArgumentError("--" + flag + " needs --tree-file");
    }
  }
  return absl::OkStatus();
}

// The coupling whose data to read from tree files. Only the server knows whether a saved coupling
// survives the changes, so in that case the trees keep all their data.
v1::Coupling CouplingToRead(const v1::JobSpec& saved, const v1::JobSpec& changes) {
  if (changes.coupling() != v1::COUPLING_UNSPECIFIED) return changes.coupling();
  return saved.coupling() > v1::COUPLING_UNIFORM ? v1::COUPLING_UNSPECIFIED : v1::COUPLING_UNIFORM;
}

absl::Status SetTrees(const Arguments& arguments, const v1::JobSpec& saved, Connection& connection,
                      v1::JobSpec& spec) {
  HEMINODE_RETURN_IF_ERROR(CheckTreeFlags(arguments));
  if (const auto text = arguments.Value("parents")) {
    HEMINODE_ASSIGN_OR_RETURN(const auto parents, AboutFlag("parents", ParseParents(*text)));
    spec.mutable_tree()->mutable_parents()->Assign(parents.begin(), parents.end());
  } else if (arguments.Has("tree-file")) {
    return SetTreesFromFiles(arguments, connection, CouplingToRead(saved, spec), spec);
  } else {
    HEMINODE_RETURN_IF_ERROR(SetEnsemble(arguments, *spec.mutable_ensemble()));
    if (spec.ensemble().ByteSizeLong() == 0) spec.clear_ensemble();
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::JobSpec> ChangesFromFlags(const Arguments& arguments, const v1::JobSpec& saved,
                                             Connection& connection) {
  v1::JobSpec spec;
  for (const Parameter& parameter : AllParameters()) {
    if (const auto text = arguments.Value(parameter.flag)) {
      HEMINODE_RETURN_IF_ERROR(
          AboutFlag(parameter.flag, SetAxis(parameter, *text, *spec.mutable_parameters())));
      PrintGridWarnings(parameter.flag, *text);
    }
  }
  spec.set_model(ChosenEnum(arguments, "model", v1::MODEL_UNSPECIFIED));
  spec.set_method(ChosenEnum(arguments, "method", v1::METHOD_UNSPECIFIED));
  if (arguments.Has("single-trial")) spec.set_single_trial(true);
  HEMINODE_RETURN_IF_ERROR(SetLeafInputs(arguments, spec));
  HEMINODE_RETURN_IF_ERROR(SetTraceOptions(arguments, spec));
  HEMINODE_RETURN_IF_ERROR(SetLinksAndLesions(arguments, spec));
  HEMINODE_RETURN_IF_ERROR(SetTrees(arguments, saved, connection, spec));
  HEMINODE_RETURN_IF_ERROR(SetStimulus(arguments, connection, spec));
  return spec;
}

}  // namespace heminode::client
