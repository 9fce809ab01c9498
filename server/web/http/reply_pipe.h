#ifndef HEMINODE_SERVER_WEB_HTTP_REPLY_PIPE_H_
#define HEMINODE_SERVER_WEB_HTTP_REPLY_PIPE_H_

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/tables/sink.h"

namespace heminode::server::web {

// Runs a function that writes a long reply, on its own thread. So the reply's HTTP status can wait
// until the function has written something or has failed.
class ReplyPipe {
 public:
  using Producer = std::function<absl::Status(Sink<std::string_view>)>;

  explicit ReplyPipe(Producer producer);
  // Makes the producer's next write fail, and waits for it to return.
  ~ReplyPipe();

  // The next piece. After the last, it gives the producer's error, or else "".
  absl::StatusOr<std::string> Next();

 private:
  absl::Status Write(std::string_view bytes);

  absl::Mutex mutex_;
  std::string pending_ ABSL_GUARDED_BY(mutex_);
  std::optional<absl::Status> result_ ABSL_GUARDED_BY(mutex_);
  bool abandoned_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_HTTP_REPLY_PIPE_H_
