#ifndef HEMINODE_SERVER_TABLES_SINK_H_
#define HEMINODE_SERVER_TABLES_SINK_H_

#include <cstddef>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace heminode::server {

// Takes the next message of a stream, and may block. Its first error ends the stream.
template <typename Message>
using Sink = absl::FunctionRef<absl::Status(const Message&)>;

// A reply is full once it holds this much. Its last item may be a tree of about 1 MB, and gRPC
// clients refuse more than 4 MiB.
inline constexpr size_t kFullReplyBytes = size_t{1} << 20;

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_TABLES_SINK_H_
