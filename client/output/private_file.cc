#include "client/output/private_file.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "absl/strings/str_cat.h"

namespace heminode::client {

absl::Status WritePrivateFile(const std::string& path,
                              absl::FunctionRef<absl::Status(const Sink&)> fill) {
  const std::string failure = absl::StrCat("cannot write ", path);
  std::string draft = path + ".XXXXXX";
  const int file = mkstemp(draft.data());  // Mode 600.
  if (file < 0) return absl::ErrnoToStatus(errno, failure);
  absl::Status status = fill([&](std::string_view bytes) {
    while (!bytes.empty()) {
      const ssize_t written = write(file, bytes.data(), bytes.size());
      if (written < 0) return absl::ErrnoToStatus(errno, failure);
      bytes.remove_prefix(written);
    }
    return absl::OkStatus();
  });
  if (status.ok() && (fsync(file) != 0 || std::rename(draft.c_str(), path.c_str()) != 0)) {
    status = absl::ErrnoToStatus(errno, failure);
  }
  close(file);
  if (!status.ok()) unlink(draft.c_str());
  return status;
}

}  // namespace heminode::client
