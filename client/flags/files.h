#ifndef CLIENT_FLAGS_FILES_H_
#define CLIENT_FLAGS_FILES_H_

#include <cstddef>
#include <cstdio>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace heminode::client {

using InputFile = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

// Opens a file that the user named; "-" is standard input. Errors are INVALID_ARGUMENT.
absl::StatusOr<InputFile> OpenInput(const std::string& path);

// Like OpenInput, and reads the whole file. A file of more than `max_mib` MiB is refused.
absl::StatusOr<std::string> ReadInput(const std::string& path, size_t max_mib);

}  // namespace heminode::client

#endif  // CLIENT_FLAGS_FILES_H_
