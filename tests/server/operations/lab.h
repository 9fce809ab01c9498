#ifndef HEMINODE_TESTS_SERVER_OPERATIONS_LAB_H_
#define HEMINODE_TESTS_SERVER_OPERATIONS_LAB_H_

#include <memory>
#include <string>

#include "server/operations/jobs.h"
#include "server/operations/operation.h"
#include "server/operations/planner.h"
#include "tests/server/store/scratch_directory.h"

namespace heminode::server::operations {

// The backend of a server with tokens, with a real store and queue, and no front end.
struct Lab {
  static constexpr int kMaxWatchers = 2;

  // Adds a member, and authenticates with the new token.
  Caller Join(const std::string& name, Role role) const {
    const std::string token = Must(NewToken());
    Must(members->Add(name, role, token, /*replace=*/true));
    return Must(backend.authenticator.Authenticate({.token = token}));
  }

  const ScratchDirectory directory;
  const std::unique_ptr<Store> store = Must(Store::Open(directory.path()));
  const std::unique_ptr<Queue> queue = Must(Queue::Start(*store, {}, MakePlanner(*store)));
  const std::unique_ptr<MemberRegistry> members = Must(MemberRegistry::Load(*store));
  Backend backend = {*store, *queue, members.get(), kMaxWatchers};
};

inline absl::Status StayConnected() { return absl::OkStatus(); }

}  // namespace heminode::server::operations

#endif  // HEMINODE_TESTS_SERVER_OPERATIONS_LAB_H_
