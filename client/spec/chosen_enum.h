#ifndef CLIENT_SPEC_CHOSEN_ENUM_H_
#define CLIENT_SPEC_CHOSEN_ENUM_H_

#include <google/protobuf/generated_enum_reflection.h>

#include <string>

#include "client/interface/command.h"
#include "client/spec/names.h"

namespace heminode::client {

// The value of one of the API's enums that `flag` names.
template <typename Enum>
Enum ChosenEnum(const Arguments& arguments, const std::string& flag, Enum otherwise) {
  const auto word = arguments.Value(flag);
  if (!word) return otherwise;
  return static_cast<Enum>(EnumNumber(google::protobuf::GetEnumDescriptor<Enum>(), *word));
}

}  // namespace heminode::client

#endif  // CLIENT_SPEC_CHOSEN_ENUM_H_
