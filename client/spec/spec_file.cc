#include "client/spec/spec_file.h"

#include <google/protobuf/util/json_util.h>

#include <nlohmann/json.hpp>
#include <set>
#include <stdexcept>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/flags/files.h"
#include "client/flags/numbers.h"
#include "client/flags/spelling.h"
#include "heminode/status_macros.h"
#include "heminode/text/utf8.h"

namespace heminode::client {
namespace {

using Json = nlohmann::ordered_json;

absl::StatusOr<Json> ParseWithoutRows(std::FILE* file) {
  constexpr int kDeepest = 16;
  std::vector<std::set<std::string>> keys(kDeepest + 2);
  bool in_rows = false;
  const auto keep = [&](int depth, Json::parse_event_t event, const Json& value) {
    if (depth > kDeepest) throw std::runtime_error("it is nested too deeply to be a spec");
    if (event == Json::parse_event_t::key && depth == 1) in_rows = value == "rows";
    if (in_rows && depth > 0) return false;
    if (event == Json::parse_event_t::object_start) keys[depth + 1].clear();
    if (event == Json::parse_event_t::key && !keys[depth].insert(value.get<std::string>()).second) {
      throw std::runtime_error(value.dump() + " is given twice");
    }
    return true;
  };
  try {
    return Json::parse(file, keep);
  } catch (const Json::exception& error) {
    const std::string what = error.what();
    return absl::InvalidArgumentError("not JSON:" + what.substr(what.find(']') + 1, 300));
  } catch (const std::runtime_error& error) {
    return absl::InvalidArgumentError(error.what());
  }
}

// Protobuf also refuses an unknown field, but does not give its path or suggest a correction.
absl::Status CheckFieldNames(const Json& value, const google::protobuf::Descriptor& type,
                             const std::string& path) {
  if (!value.is_structured()) return absl::OkStatus();
  for (const auto& item : value.items()) {
    const auto* inner = &type;
    if (value.is_object()) {
      const auto* field = type.FindFieldByName(item.key());
      if (field == nullptr) field = type.FindFieldByCamelcaseName(item.key());
      if (field == nullptr) {
        std::vector<std::string> names(type.field_count());
        for (int i = 0; i < type.field_count(); ++i) names[i] = type.field(i)->name();
        const auto likely = LikelyWord(item.key(), names);
        return absl::InvalidArgumentError(
            absl::StrCat("unknown field ", Quoted(path + item.key()),
                         likely ? "; did you mean " + *likely + "?" : ""));
      }
      inner = field->message_type();
    }
    if (inner == nullptr) continue;
    HEMINODE_RETURN_IF_ERROR(CheckFieldNames(item.value(), *inner, path + item.key() + "."));
  }
  return absl::OkStatus();
}

// Protobuf drops a null from a list, which moves every later value up by one place.
absl::Status FindNulls(const Json& value, const std::string& path,
                       std::vector<std::string>& fields) {
  if (!value.is_structured()) return absl::OkStatus();
  for (const auto& item : value.items()) {
    if (!item.value().is_null() && !item.value().is_structured()) continue;
    const std::string place = value.is_array()
                                  ? absl::StrCat(path, "[", item.key(), "]")
                                  : absl::StrCat(path, path.empty() ? "" : ".", item.key());
    if (item.value().is_null()) {
      if (value.is_array()) {
        return absl::InvalidArgumentError(
            place + " is null; a list must have no gaps, so fill in the value");
      }
      fields.push_back(place);
    }
    HEMINODE_RETURN_IF_ERROR(FindNulls(item.value(), place, fields));
  }
  return absl::OkStatus();
}

absl::StatusOr<SpecFile> ParseSpecFile(std::FILE* input) {
  HEMINODE_ASSIGN_OR_RETURN(const Json document, ParseWithoutRows(input));
  const bool holds_results = document.contains("spec");
  const Json& spec = holds_results ? document["spec"] : document;
  if (!spec.is_object()) return absl::InvalidArgumentError("a spec is a JSON object");
  HEMINODE_RETURN_IF_ERROR(CheckFieldNames(spec, *v1::JobSpec::descriptor(), ""));
  SpecFile file;
  HEMINODE_RETURN_IF_ERROR(FindNulls(spec, "", file.null_fields));
  const auto status = google::protobuf::util::JsonStringToMessage(spec.dump(), &file.spec);
  if (!status.ok()) {
    return absl::InvalidArgumentError(internal::Utf8Prefix(std::string(status.message()), 300));
  }
  if (document.contains("engine_version") && document["engine_version"].is_number_integer()) {
    file.engine_version = document["engine_version"].get<int>();
  }
  return file;
}

// Keeps each list on one line. Protobuf and the JSON library would put every number on its own
// line.
std::string Indented(const Json& value, const std::string& margin) {
  if (!value.is_object() || value.empty()) return value.dump();
  std::string text;
  for (const auto& item : value.items()) {
    absl::StrAppend(&text, text.empty() ? "{\n" : ",\n", margin, "  ", Json(item.key()).dump(),
                    ": ", Indented(item.value(), margin + "  "));
  }
  return absl::StrCat(text, "\n", margin, "}");
}

}  // namespace

absl::StatusOr<SpecFile> ReadSpecFile(const std::string& path) {
  HEMINODE_ASSIGN_OR_RETURN(const InputFile input, OpenInput(path));
  absl::StatusOr<SpecFile> file = ParseSpecFile(input.get());
  if (file.ok()) return file;
  return absl::InvalidArgumentError(
      absl::StrCat(path == "-" ? "standard input" : path, ": ", file.status().message()));
}

std::string SpecJson(const v1::JobSpec& spec) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string compact;
  // It fails only for types that a spec does not hold.
  if (!google::protobuf::util::MessageToJsonString(spec, &compact, options).ok()) return "null";
  return Indented(Json::parse(compact), "");
}

}  // namespace heminode::client
