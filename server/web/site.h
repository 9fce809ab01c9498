#ifndef HEMINODE_SERVER_WEB_SITE_H_
#define HEMINODE_SERVER_WEB_SITE_H_

#include <atomic>
#include <memory>
#include <string>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/operations/operation.h"
#include "server/web/http/exchange.h"
#include "server/web/origins.h"
#include "server/web/sessions.h"

namespace heminode::server::web {

// Answers the page's HTTP requests: checks where each comes from and who sent it, and then serves a
// file or calls a method. Thread-safe.
class Site {
 public:
  // If `only_links` is set, a link's code is the only way to sign in, and sessions end with the
  // process. Whoever listens on the port next then learns nothing of use from an open tab.
  Site(operations::Backend& backend, OriginRules origins, bool only_links);

  HttpReply Answer(HttpRequest& request);

  const OriginRules& origins() const { return origins_; }
  absl::StatusOr<std::string> CreateCode(const Caller& caller);
  // Whether someone is signed in or has a link, and has been heard from in the last few minutes.
  bool InUse() const;

 private:
  HttpReply Route(HttpRequest& request);
  absl::StatusOr<HttpReply> Call(const std::string& name, HttpRequest& request);
  absl::StatusOr<HttpReply> CallWithoutSession(const std::string& name, const std::string& json);
  absl::StatusOr<HttpReply> SignIn(const std::string& json);
  // Counts a call against its user's limit, for as long as the result is held.
  absl::StatusOr<std::shared_ptr<void>> CountCall(const std::string& user);
  bool takes_tokens() const { return backend_.members != nullptr; }
  bool takes_names() const { return !takes_tokens() && !only_links_; }

  operations::Backend& backend_;
  const OriginRules origins_;
  const bool only_links_;
  Sessions sessions_;
  std::atomic<SteadyClock::time_point> last_use_time_ = SteadyClock::now();
  absl::Mutex mutex_;
  absl::flat_hash_map<std::string, int> open_calls_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_SITE_H_
