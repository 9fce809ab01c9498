#ifndef CLIENT_SPEC_NAMES_H_
#define CLIENT_SPEC_NAMES_H_

// The names that users type for parameters and enum values. They are read from the API's
// descriptors.

#include <google/protobuf/descriptor.h>

#include <string>
#include <vector>

#include "heminode/v1/options.pb.h"

namespace heminode::client {

// One field of v1::Parameters, with its options.
struct Parameter {
  const google::protobuf::FieldDescriptor* field;
  std::string flag;
  std::string help;
  v1::ParameterRules rules;
};

const std::vector<Parameter>& AllParameters();

// "each-leaf" for LESION_EACH_LEAF; "unknown" for a value from a newer server.
std::string EnumWord(const google::protobuf::EnumDescriptor* type, int value);

// The words for all values except the unspecified one.
std::vector<std::string> EnumWords(const google::protobuf::EnumDescriptor* type);

// The value that `word` names, or 0.
int EnumNumber(const google::protobuf::EnumDescriptor* type, const std::string& word);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_NAMES_H_
