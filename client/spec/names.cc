#include "client/spec/names.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {

const std::vector<Parameter>& AllParameters() {
  static const std::vector<Parameter> parameters = [] {
    std::vector<Parameter> all;
    for (int i = 0; i < v1::Parameters::descriptor()->field_count(); ++i) {
      const auto* field = v1::Parameters::descriptor()->field(i);
      const auto& options = field->options();
      all.push_back({field, absl::StrReplaceAll(options.GetExtension(v1::column), {{"_", "-"}}),
                     options.GetExtension(v1::help), options.GetExtension(v1::rules)});
    }
    return all;
  }();
  return parameters;
}

std::string EnumWord(const google::protobuf::EnumDescriptor* type, int value) {
  const auto* found = type->FindValueByNumber(value);
  if (found == nullptr) return "unknown";
  const size_t prefix = type->value(0)->name().rfind("UNSPECIFIED");
  return absl::StrReplaceAll(absl::AsciiStrToLower(found->name().substr(prefix)), {{"_", "-"}});
}

std::vector<std::string> EnumWords(const google::protobuf::EnumDescriptor* type) {
  std::vector<std::string> words;
  for (int i = 1; i < type->value_count(); ++i) {
    words.push_back(EnumWord(type, type->value(i)->number()));
  }
  return words;
}

int EnumNumber(const google::protobuf::EnumDescriptor* type, const std::string& word) {
  for (int i = 0; i < type->value_count(); ++i) {
    if (EnumWord(type, type->value(i)->number()) == word) return type->value(i)->number();
  }
  return 0;
}

}  // namespace heminode::client
