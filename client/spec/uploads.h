#ifndef CLIENT_SPEC_UPLOADS_H_
#define CLIENT_SPEC_UPLOADS_H_

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "client/connection/connection.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {

// Calls `send` with `spec`. A large collection or waveform is first uploaded in parts, and `send`
// then gets a spec that names those parts. If it returns NOT_FOUND, because the server has lost
// them, they are uploaded again and it is called again.
absl::Status SendSpec(Connection& connection, const v1::JobSpec& spec,
                      absl::FunctionRef<absl::Status(const v1::JobSpec&)> send);

// Calls an RPC whose request has the field `spec`.
template <typename Reply, typename Request>
absl::StatusOr<Reply> CallWithSpec(Connection& connection, Request request,
                                   const v1::JobSpec& spec) {
  absl::StatusOr<Reply> reply;
  absl::Status status = SendSpec(connection, spec, [&](const v1::JobSpec& sent) {
    *request.mutable_spec() = sent;
    reply = connection.Call<Reply>(request);
    return reply.status();
  });
  if (!status.ok()) return status;
  return reply;
}

// For a `send` that reads a stream. Once it has printed something, it must not start again.
inline absl::Status WithoutRepeat(bool has_printed, const absl::Status& status) {
  return has_printed && absl::IsNotFound(status) ? ResultsChangedError() : status;
}

}  // namespace heminode::client

#endif  // CLIENT_SPEC_UPLOADS_H_
