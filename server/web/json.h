#ifndef HEMINODE_SERVER_WEB_JSON_H_
#define HEMINODE_SERVER_WEB_JSON_H_

// The JSON form of the API's messages and errors.

#include <string>

#include "absl/status/status.h"
#include "server/web/http/exchange.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace heminode::server::web {

// An unknown field is an error, and so is a null in a list.
absl::Status ParseJson(const std::string& text, google::protobuf::Message& message);

// Protobuf's JSON with the fields' own names, and then a newline.
std::string JsonLine(const google::protobuf::Message& message);

// {"error": {"code": ..., "message": ...}}, and then a newline.
std::string ErrorLine(const absl::Status& status);

// With `http_status` 0, the HTTP status follows from the error's code.
HttpReply ErrorReply(const absl::Status& status, int http_status = 0);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_JSON_H_
