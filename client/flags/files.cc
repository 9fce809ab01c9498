#include "client/flags/files.h"

#include <array>
#include <cerrno>
#include <cstring>

#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

absl::Status Unreadable(const std::string& path) {
  return absl::InvalidArgumentError(
      absl::StrFormat("cannot read '%s': %s", path, std::strerror(errno)));
}

}  // namespace

absl::StatusOr<InputFile> OpenInput(const std::string& path) {
  if (path == "-") return InputFile(stdin, [](std::FILE*) { return 0; });
  InputFile file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (file == nullptr) return Unreadable(path);
  // Opening a folder succeeds and only reading it fails, so try to read one byte.
  std::ungetc(std::fgetc(file.get()), file.get());
  if (std::ferror(file.get())) return Unreadable(path);
  return file;
}

absl::StatusOr<std::string> ReadInput(const std::string& path, size_t max_mib) {
  HEMINODE_ASSIGN_OR_RETURN(const InputFile file, OpenInput(path));
  std::string content;
  std::array<char, 1 << 16> block;
  while (const size_t size = std::fread(block.data(), 1, block.size(), file.get())) {
    if (content.size() + size > max_mib << 20) {
      return absl::InvalidArgumentError(
          absl::StrFormat("'%s' is larger than the limit of %d MiB", path, max_mib));
    }
    content.append(block.data(), size);
  }
  if (std::ferror(file.get())) return Unreadable(path);
  return content;
}

}  // namespace heminode::client
