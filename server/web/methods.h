#ifndef HEMINODE_SERVER_WEB_METHODS_H_
#define HEMINODE_SERVER_WEB_METHODS_H_

// The methods that the page may call with a session, and their conversion from and to JSON.

#include <functional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/operations/operation.h"
#include "server/web/http/exchange.h"

namespace heminode::server::web {

// A stream's reply goes on running the operation until the reply is destroyed.
using Method = std::function<absl::StatusOr<HttpReply>(operations::Backend&, const Caller&,
                                                       const std::string& json)>;

// Null if there is none of this name. The methods for signing in and out are not among them.
const Method* FindMethod(const std::string& name);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_METHODS_H_
