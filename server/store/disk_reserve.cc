#include "server/store/disk_reserve.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

namespace heminode::server {
namespace {

int64_t FullReserveBytes(const std::filesystem::path& directory) {
  constexpr uintmax_t kUsualBytes = 8 << 20;
  std::error_code error;
  const uintmax_t capacity = std::filesystem::space(directory, error).capacity;
  const bool is_known = !error && capacity > 0;
  return static_cast<int64_t>(is_known ? std::min(kUsualBytes, capacity / 8) : kUsualBytes);
}

}  // namespace

DiskReserve::DiskReserve(std::filesystem::path file)
    : file_(std::move(file)), full_bytes_(FullReserveBytes(file_.parent_path())) {}

bool DiskReserve::Fill() {
  int64_t held = HeldBytes();
  if (held >= full_bytes_) return true;
  const int descriptor = open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (descriptor < 0) return false;
  // A request that is too large may get nothing, so the space is taken in steps.
  constexpr int64_t kStepBytes = 64 << 10;
  while (held < full_bytes_) {
    const int64_t step = std::min(kStepBytes, full_bytes_ - held);
    const int error = posix_fallocate(descriptor, held, step);
    if (error != 0 && error != EINTR) break;
    if (error == 0) held += step;
  }
  close(descriptor);
  return held == full_bytes_;
}

void DiskReserve::Release(int64_t bytes) {
  std::error_code ignored;
  std::filesystem::resize_file(file_, std::max<int64_t>(0, HeldBytes() - bytes), ignored);
}

int64_t DiskReserve::HeldBytes() const {
  std::error_code error;
  const uintmax_t bytes = std::filesystem::file_size(file_, error);
  return error ? 0 : static_cast<int64_t>(bytes);
}

}  // namespace heminode::server
