#ifndef HEMINODE_SERVER_WEB_SESSIONS_H_
#define HEMINODE_SERVER_WEB_SESSIONS_H_

#include <filesystem>
#include <string>
#include <string_view>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/access/caller.h"
#include "server/access/member_registry.h"

namespace heminode::server::web {

// In a shared server's data directory. Deleting it while the server is stopped signs everyone out.
inline constexpr std::string_view kSessionsFile = "web-sessions";

inline constexpr absl::Duration kCodeLifetime = absl::Minutes(5);
inline constexpr absl::Duration kSessionLifetime = absl::Hours(30 * 24);

// The sessions of the page, and the one-time codes of sign-in links. Both are random, and only
// their hashes are kept. Each stands for the token that it was made with, and ends with it.
// Thread-safe.
class Sessions {
 public:
  // Past either limit, the oldest is ended. Codes and sessions are counted separately.
  static constexpr size_t kMaxPerUser = 100;
  static constexpr size_t kMaxInAll = 10'000;

  // `members` is null on a server without tokens. With no `file`, sessions end with the process.
  Sessions(const MemberRegistry* members, std::filesystem::path file);

  absl::StatusOr<std::string> CreateCode(const Caller& caller, absl::Time now);
  // Returns who the code is for, and ends it.
  absl::StatusOr<Caller> RedeemCode(std::string_view code, absl::Time now);

  absl::StatusOr<std::string> Begin(const Caller& caller, absl::Time now);
  // Never waits for the disk.
  absl::StatusOr<Caller> Find(std::string_view session, absl::Time now) const;
  void End(std::string_view session);

  // Whether any code or session is still valid.
  bool AnyValid(absl::Time now) const;

 private:
  struct Grant {
    std::string name;
    std::string token_hash;  // Empty on a server without tokens.
    absl::Time expire_time;
  };
  using Grants = absl::flat_hash_map<std::string, Grant>;  // By the secret's hash.

  static absl::StatusOr<std::string> Add(const Caller& caller, absl::Time expire_time,
                                         absl::Time now, Grants& grants);
  absl::StatusOr<Caller> CallerOf(const Grants& grants, std::string_view secret, absl::Time now,
                                  const char* failure) const;
  void Save() ABSL_LOCKS_EXCLUDED(mutex_);

  const MemberRegistry* const members_;
  const std::filesystem::path file_;
  absl::Mutex file_mutex_ ABSL_ACQUIRED_BEFORE(mutex_);
  mutable absl::Mutex mutex_;
  Grants codes_ ABSL_GUARDED_BY(mutex_);
  Grants sessions_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_SESSIONS_H_
