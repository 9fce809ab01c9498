#ifndef CLIENT_SPEC_NAMES_H_
#define CLIENT_SPEC_NAMES_H_

// What users call the API's parameters and enum values, all read from the API itself.

#include <google/protobuf/descriptor.h>

#include <string>
#include <vector>

namespace heminode::client {

struct Parameter {
  const google::protobuf::FieldDescriptor* axis;   // In v1::Parameters.
  const google::protobuf::FieldDescriptor* value;  // In v1::Point.
  std::string column;
  std::string flag;
  std::string help;
};

const std::vector<Parameter>& AllParameters();

// "effective" for MODEL_EFFECTIVE; "unknown" for a value from a newer server.
std::string EnumWord(const google::protobuf::EnumDescriptor* type, int value);

// The words for all the values but the unspecified one.
std::vector<std::string> EnumWords(const google::protobuf::EnumDescriptor* type);

// The value that `word` names, or 0.
int EnumNumber(const google::protobuf::EnumDescriptor* type, const std::string& word);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_NAMES_H_
