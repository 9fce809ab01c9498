#ifndef HEMINODE_SERVER_RPC_MESSAGE_TEXT_H_
#define HEMINODE_SERVER_RPC_MESSAGE_TEXT_H_

#include <string>
#include <string_view>

namespace heminode::server {

// `text` as valid UTF-8 of at most about 2,000 bytes, since errors may quote any input. gRPC
// escapes a byte to as many as three, and turns a message over 8 KiB into another error.
std::string MessageText(std::string_view text);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RPC_MESSAGE_TEXT_H_
