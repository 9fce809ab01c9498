#include "server/access/secret_file.h"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>

#include "absl/strings/str_cat.h"

namespace heminode::server {

absl::Status WriteSecretFile(const std::filesystem::path& path, const std::string& content) {
  const std::string failure = absl::StrCat("cannot write ", path.string());
  std::string draft = path.string() + ".XXXXXX";
  const int file = mkstemp(draft.data());  // Mode 600.
  if (file < 0) return absl::ErrnoToStatus(errno, failure);
  errno = ENOSPC;  // A short write sets no error of its own.
  const bool written = write(file, content.data(), content.size()) == std::ssize(content) &&
                       fsync(file) == 0 && std::rename(draft.c_str(), path.c_str()) == 0;
  const int error = errno;
  close(file);
  if (written) return absl::OkStatus();
  unlink(draft.c_str());
  return absl::ErrnoToStatus(error, failure);
}

}  // namespace heminode::server
