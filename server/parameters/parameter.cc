#include "server/parameters/parameter.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"

namespace heminode::server {

using google::protobuf::FieldDescriptor;

v1::ColumnType Parameter::type() const {
  if (axis->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) return v1::COLUMN_TYPE_DOUBLE;
  return axis->cpp_type() == FieldDescriptor::CPPTYPE_INT32 ? v1::COLUMN_TYPE_INT64
                                                            : v1::COLUMN_TYPE_UINT64;
}

int Parameter::Count(const v1::Parameters& parameters) const {
  return v1::Parameters::GetReflection()->FieldSize(parameters, axis);
}

double Parameter::At(const v1::Parameters& parameters, int index) const {
  const auto& reflection = *v1::Parameters::GetReflection();
  switch (type()) {
    case v1::COLUMN_TYPE_DOUBLE:
      return reflection.GetRepeatedDouble(parameters, axis, index);
    case v1::COLUMN_TYPE_INT64:
      return reflection.GetRepeatedInt32(parameters, axis, index);
    default:
      return static_cast<double>(reflection.GetRepeatedUInt64(parameters, axis, index));
  }
}

bool Parameter::IsOnly(const v1::Parameters& parameters, double number) const {
  return Count(parameters) == 1 && At(parameters, 0) == number;
}

void Parameter::Add(v1::Parameters& parameters, double number) const {
  const auto& reflection = *v1::Parameters::GetReflection();
  switch (type()) {
    case v1::COLUMN_TYPE_DOUBLE:
      return reflection.AddDouble(&parameters, axis, number);
    case v1::COLUMN_TYPE_INT64:
      return reflection.AddInt32(&parameters, axis, static_cast<int32_t>(number));
    default:
      return reflection.AddUInt64(&parameters, axis, static_cast<uint64_t>(number));
  }
}

void Parameter::Clear(v1::Parameters& parameters) const {
  v1::Parameters::GetReflection()->ClearField(&parameters, axis);
}

absl::Status Parameter::CheckRange(double number) const {
  if ((!rules.has_minimum() || number >= rules.minimum()) &&
      (!rules.has_maximum() || number <= rules.maximum())) {
    return absl::OkStatus();
  }
  std::string range = absl::StrFormat("from %g to %g", rules.minimum(), rules.maximum());
  if (!rules.has_maximum()) range = absl::StrFormat("at least %g", rules.minimum());
  if (!rules.has_minimum()) range = absl::StrFormat("at most %g", rules.maximum());
  return absl::InvalidArgumentError(absl::StrFormat("%s must be %s%s%s, but is %.12g", name, range,
                                                    rules.unit().empty() ? "" : " ", rules.unit(),
                                                    number));
}

const std::vector<Parameter>& AllParameters() {
  static const auto* const kParameters = [] {
    auto* parameters = new std::vector<Parameter>;
    for (int i = 0; i < v1::Parameters::descriptor()->field_count(); ++i) {
      const FieldDescriptor* field = v1::Parameters::descriptor()->field(i);
      const auto& options = field->options();
      parameters->push_back({options.GetExtension(v1::column), options.GetExtension(v1::help),
                             options.GetExtension(v1::rules), field,
                             v1::Point::descriptor()->FindFieldByNumber(field->number())});
    }
    return parameters;
  }();
  return *kParameters;
}

const Parameter& ParameterNamed(std::string_view name) {
  const std::vector<Parameter>& all = AllParameters();
  return all.at(std::ranges::find(all, name, &Parameter::name) - all.begin());
}

const Parameter& ParameterOfField(int field) {
  return AllParameters()[v1::Parameters::descriptor()->FindFieldByNumber(field)->index()];
}

bool Uses(v1::JobKind kind, v1::Scope scope) {
  const auto* value = v1::JobKind_descriptor()->FindValueByNumber(kind);
  return value != nullptr &&
         std::ranges::count(value->options().GetRepeatedExtension(v1::uses), scope) > 0;
}

std::string EnumWord(const google::protobuf::EnumDescriptor* type, int value) {
  const auto* found = type->FindValueByNumber(value);
  if (found == nullptr || value == 0) return "";
  return absl::AsciiStrToLower(found->name().substr(type->value(0)->name().rfind("UNSPECIFIED")));
}

}  // namespace heminode::server
