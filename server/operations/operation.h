#ifndef HEMINODE_SERVER_OPERATIONS_OPERATION_H_
#define HEMINODE_SERVER_OPERATIONS_OPERATION_H_

// An operation is one method of the API, independent of how it was called. The .proto files
// describe what each does. Every operation has one of two forms:
//
//   absl::StatusOr<Reply> Name(Backend&, const Caller&, const NameRequest&);
//   absl::Status Name(Backend&, const Caller&, const NameRequest&, ReplyStream<Reply>);
//
// A front end authenticates the caller with `Backend::authenticator`, and checks nothing else. The
// operation checks the caller's role first, with RequireRole. Operations are thread-safe.
//
// To add one, write it in this folder, give it a handler in server/rpc, and add a row to
// tests/server/operations/roles_test.cc.

#include <atomic>
#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/time/clock.h"
#include "server/access/authenticator.h"
#include "server/access/caller.h"
#include "server/access/member_registry.h"
#include "server/admin/backup.h"
#include "server/operations/spec_parts.h"
#include "server/queue/queue.h"
#include "server/results/job_reader.h"
#include "server/store/store.h"
#include "server/tables/sink.h"

namespace heminode::server::operations {

// The state that operations work on. All the front ends of a server share one.
struct Backend {
  Store& store;
  Queue& queue;
  MemberRegistry* const members;  // Null on a server without tokens.
  // Each open stream holds a thread. Other calls need threads too, so watchers may not take all.
  const int max_watchers = 2000;
  const std::optional<absl::Time> certificate_expiry = {};  // Empty without TLS.

  const Authenticator authenticator{members};
  const absl::Time start_time = absl::Now();
  JobReader job_reader{store};
  BackupSender backups{store};
  SpecParts spec_parts{};
  std::atomic<int> watchers = 0;
};

// Where a streaming operation sends its replies.
template <typename Reply>
struct ReplyStream {
  Sink<Reply> send;
  // CANCELLED once the client has disconnected. It is for operations that wait between replies.
  absl::FunctionRef<absl::Status()> check_connected;
};

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_OPERATION_H_
