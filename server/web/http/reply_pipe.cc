#include "server/web/http/reply_pipe.h"

#include <utility>

#include "server/sync/locks.h"
#include "server/work/exceptions.h"

namespace heminode::server::web {
namespace {

constexpr size_t kFullPieceBytes = size_t{256} << 10;

}  // namespace

ReplyPipe::ReplyPipe(Producer producer)
    : thread_([this, producer = std::move(producer)] {
        absl::Status result = CatchExceptions("the server", [&] {
          return producer([this](std::string_view bytes) { return Write(bytes); });
        });
        const MutexLock lock(mutex_);
        result_ = std::move(result);
      }) {}

ReplyPipe::~ReplyPipe() {
  {
    const MutexLock lock(mutex_);
    abandoned_ = true;
  }
  thread_.join();
}

absl::StatusOr<std::string> ReplyPipe::Next() {
  const auto is_ready = [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return pending_.size() >= kFullPieceBytes || result_.has_value();
  };
  const MutexLock lock(mutex_, absl::Condition(&is_ready));
  if (pending_.empty() && result_ && !result_->ok()) return *result_;
  return std::exchange(pending_, {});
}

absl::Status ReplyPipe::Write(std::string_view bytes) {
  const auto has_room = [this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return pending_.size() < kFullPieceBytes || abandoned_;
  };
  const MutexLock lock(mutex_, absl::Condition(&has_room));
  if (abandoned_) return absl::CancelledError("the client has disconnected");
  pending_ += bytes;
  return absl::OkStatus();
}

}  // namespace heminode::server::web
