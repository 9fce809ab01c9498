#ifndef HEMINODE_SERVER_OPERATIONS_MESSAGE_TEXT_H_
#define HEMINODE_SERVER_OPERATIONS_MESSAGE_TEXT_H_

#include <string>
#include <string_view>

namespace heminode::server {

// Returns `text` as valid UTF-8 of at most about 2,000 bytes. An error may quote any input, and
// protobuf strings must be UTF-8. The limit allows for gRPC, which may escape one byte as three,
// and replaces an error whose message is over 8 KiB with a different error.
std::string MessageText(std::string_view text);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_OPERATIONS_MESSAGE_TEXT_H_
