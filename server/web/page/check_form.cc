#include "server/web/page/check_form.h"

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/flags/grid.h"
#include "client/flags/grid_warnings.h"
#include "client/flags/numbers.h"
#include "client/output/cells.h"
#include "client/spec/changes.h"
#include "client/spec/names.h"
#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/operations/jobs.h"
#include "server/operations/message_text.h"
#include "server/operations/uploads.h"
#include "server/planning/saved_spec.h"
#include "server/web/page/describe_form.h"

namespace heminode::server::web {
namespace {

// The form has no flags, so the message loses their hyphens.
void SetFormError(const std::string& setting, const std::string& message, v1::FormError& error) {
  const std::string text(absl::StripPrefix(message, absl::StrCat("--", setting, ": ")));
  error.set_setting(MessageText(setting));
  error.set_message(
      MessageText(absl::StrReplaceAll(std::string(absl::StripPrefix(text, "--")), {{" --", " "}})));
}

absl::StatusOr<v1::JobSpec> ParseFlags(const client::Arguments& arguments) {
  client::Connection unused(client::Endpoint{});  // Only the flags that name files would call it.
  return client::ChangesFromFlags(arguments, /*saved=*/{}, unused);
}

// The command's parser prints a grid's warnings on standard error, which here is the log. So this
// puts them in the response, and returns the same values as a plain list, which has none.
std::string TakeGridWarnings(const client::Flag& flag, const std::string& text,
                             v1::CheckFormResponse& response) {
  const std::vector<client::Parameter>& parameters = client::AllParameters();
  const auto parameter = std::ranges::find(parameters, flag.name, &client::Parameter::flag);
  const bool is_parameter = parameter != parameters.end();
  if (!is_parameter && !flag.name.starts_with("leaf-") && flag.name != "link-kappas") return text;
  const std::vector<std::string> warnings = client::GridWarnings(text);
  if (warnings.empty()) return text;
  const auto numbers = is_parameter && parameter->rules.takes_percent()
                           ? client::ParseFractionGrid(text)
                           : client::ParseGrid(text);
  if (!numbers.ok()) return text;
  for (const std::string& warning : warnings) {
    SetFormError(flag.name, warning, *response.add_warnings());
  }
  const auto whole_numbers = client::ParseIntegerGrid(text, UINT64_MAX);
  return whole_numbers.ok() ? absl::StrJoin(*whole_numbers, ",")
                            : absl::StrJoin(*numbers, ",", [](std::string* out, double number) {
                                client::AppendJson(number, *out);
                              });
}

absl::Status CheckChoice(const std::string& text, const std::vector<std::string>& choices) {
  if (choices.empty() || std::ranges::count(choices, text) > 0) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(client::Quoted(text), " is not one of ", absl::StrJoin(choices, ", ")));
}

// The flag for one setting, or none if the setting is empty or off.
absl::StatusOr<client::Arguments> ToFlag(const std::string& name, const std::string& typed,
                                         v1::CheckFormResponse& response) {
  const auto flag = std::ranges::find(FormFlags(), name, &client::Flag::name);
  if (flag == FormFlags().end()) {
    return absl::InvalidArgumentError("there is no setting " + client::Quoted(name));
  }
  constexpr size_t kMaxTextBytes = 1'000'000;
  if (typed.size() > kMaxTextBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("the text has ", typed.size(), " bytes, and the limit is ", kMaxTextBytes));
  }
  const std::string text(absl::StripAsciiWhitespace(typed));
  if (text.empty() || (!flag->takes_value() && text == "false")) return client::Arguments();
  HEMINODE_RETURN_IF_ERROR(CheckChoice(
      text, flag->takes_value() ? flag->choices : std::vector<std::string>{"true", "false"}));
  return client::Arguments{.flags = {{name, {TakeGridWarnings(*flag, text, response)}}}};
}

// Reads each setting by itself, so that every mistake is reported beside its field.
client::Arguments ReadSettings(const v1::CheckFormRequest& request,
                               v1::CheckFormResponse& response) {
  // A few characters can stand for a million values.
  constexpr size_t kMaxSettingsBytes = size_t{32} << 20;
  client::Arguments all;
  size_t bytes = 0;
  for (const auto& [name, text] :
       std::map<std::string, std::string>(request.settings().begin(), request.settings().end())) {
    absl::StatusOr<client::Arguments> one = ToFlag(name, text, response);
    absl::StatusOr<v1::JobSpec> spec = one.ok() ? ParseFlags(*one) : one.status();
    if (spec.ok()) bytes += spec->ByteSizeLong();
    if (bytes > kMaxSettingsBytes) spec = absl::InvalidArgumentError("there are too many values");
    if (spec.ok()) {
      all.flags.merge(one->flags);
    } else {
      SetFormError(name, std::string(spec.status().message()), *response.add_errors());
    }
    if (bytes > kMaxSettingsBytes || response.errors_size() >= std::ssize(FormFlags())) break;
  }
  return all;
}

// The setting that an error of the whole job is about: the first of those given that it names, or
// else the one for the trees if they alone have the same error. Empty if there is none.
std::string SettingToBlame(const absl::Status& error, const client::Arguments& arguments) {
  const std::string message = absl::StrReplaceAll(error.message(), {{"_", "-"}});
  for (const auto word : absl::StrSplit(message, absl::ByAnyChar(" ,;:.()'="))) {
    std::string name(absl::StripPrefix(word, "--"));
    if (arguments.Has(name)) return name;
  }
  for (const std::string name : {"parents", "branching"}) {
    if (!arguments.Has(name)) continue;
    const absl::StatusOr<v1::JobSpec> trees =
        ParseFlags({.flags = {{name, arguments.flags.at(name)}}});
    if (trees.ok() && CreatePlan(*trees).status() == error) return name;
  }
  return "";
}

absl::StatusOr<v1::JobSpec> SpecOfForm(operations::Backend& backend, const Caller& caller,
                                       const v1::CheckFormRequest& request,
                                       const client::Arguments& arguments) {
  const std::string kind = request.kind().empty() ? "firing" : request.kind();
  HEMINODE_RETURN_IF_ERROR(CheckChoice(kind, client::EnumWords(v1::JobKind_descriptor())));
  v1::MergeSpecRequest merge;
  v1::JobSpec& changes = *merge.mutable_changes();
  HEMINODE_ASSIGN_OR_RETURN(changes, ParseFlags(arguments));
  changes.set_kind(static_cast<v1::JobKind>(client::EnumNumber(v1::JobKind_descriptor(), kind)));
  v1::JobSpec& base = *merge.mutable_saved() = request.base();
  if (base.trees_case() == v1::JobSpec::TREES_NOT_SET && !base.has_omitted() &&
      base.uploaded_parts().empty() && !ReplacesTrees(changes)) {
    return absl::InvalidArgumentError(
        "choose an ensemble, type the parents of a tree, or add a tree file");
  }
  // Uploaded parts stay as references, which keeps the reply small, unless a setting replaces them.
  if (!base.uploaded_parts().empty() && (ReplacesTrees(changes) || ReplacesWaveform(changes))) {
    HEMINODE_ASSIGN_OR_RETURN(v1::JobSpec whole, operations::ExpandSpec(backend, caller, base));
    if ((ReplacesTrees(changes) && ReplacesTrees(whole)) ||
        (ReplacesWaveform(changes) && whole.stimulus().has_waveform())) {
      base = std::move(whole);
    }
  }
  HEMINODE_ASSIGN_OR_RETURN(const JobKind* base_kind, FindKind(base.kind()));
  return ApplyChanges(merge, *base_kind);
}

absl::Status EstimateForm(operations::Backend& backend, const Caller& caller,
                          const v1::CheckFormRequest& request, const client::Arguments& arguments,
                          v1::CheckFormResponse& response) {
  v1::EstimateJobRequest job;
  job.set_recompute(request.recompute());
  HEMINODE_ASSIGN_OR_RETURN(*job.mutable_spec(), SpecOfForm(backend, caller, request, arguments));
  HEMINODE_ASSIGN_OR_RETURN(v1::Estimate estimate, operations::EstimateJob(backend, caller, job));
  HEMINODE_ASSIGN_OR_RETURN(const JobKind* kind, FindKind(job.spec().kind()));
  for (const Table& table : kind->Tables(estimate.spec())) response.add_tables(table.name);
  estimate.clear_spec();
  *response.mutable_estimate() = std::move(estimate);
  *response.mutable_spec() = std::move(*job.mutable_spec());
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::CheckFormResponse> CheckForm(operations::Backend& backend, const Caller& caller,
                                                const v1::CheckFormRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  v1::CheckFormResponse response;
  const client::Arguments arguments = ReadSettings(request, response);
  if (!response.errors().empty()) return response;
  absl::Status status = EstimateForm(backend, caller, request, arguments, response);
  if (absl::IsInvalidArgument(status)) {
    SetFormError(SettingToBlame(status, arguments), std::string(status.message()),
                 *response.add_errors());
  } else if (!status.ok()) {
    return status;
  }
  return response;
}

}  // namespace heminode::server::web
