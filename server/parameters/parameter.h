#ifndef HEMINODE_SERVER_PARAMETERS_PARAMETER_H_
#define HEMINODE_SERVER_PARAMETERS_PARAMETER_H_

// The table of parameters. Its rows are the fields of `Parameters` in spec.proto.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "heminode/v1/options.pb.h"
#include "heminode/v1/spec.pb.h"
#include "heminode/v1/table.pb.h"

namespace heminode::server {

struct Parameter {
  std::string name;  // Its column, such as "kappa".
  std::string help;
  v1::ParameterRules rules;
  const google::protobuf::FieldDescriptor* axis;   // In v1::Parameters.
  const google::protobuf::FieldDescriptor* value;  // In v1::Point.

  v1::ColumnType type() const;

  // These are about its list of values. A whole number above 2^53 loses digits as a double.
  int Count(const v1::Parameters& parameters) const;
  double At(const v1::Parameters& parameters, int index) const;
  bool IsOnly(const v1::Parameters& parameters, double number) const;
  void Add(v1::Parameters& parameters, double number) const;
  void Clear(v1::Parameters& parameters) const;

  absl::Status CheckRange(double number) const;
};

// In the order of their fields.
const std::vector<Parameter>& AllParameters();
// The parameter must exist.
const Parameter& ParameterNamed(std::string_view name);
const Parameter& ParameterOfField(int field);

// Whether this kind of job uses the parameters of this scope.
bool Uses(v1::JobKind kind, v1::Scope scope);

// "effective" for MODEL_EFFECTIVE, and "" for an unspecified or unknown value.
std::string EnumWord(const google::protobuf::EnumDescriptor* type, int value);
template <typename Enum>
std::string EnumWord(Enum value) {
  return EnumWord(google::protobuf::GetEnumDescriptor<Enum>(), value);
}

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PARAMETERS_PARAMETER_H_
