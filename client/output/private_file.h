#ifndef CLIENT_OUTPUT_PRIVATE_FILE_H_
#define CLIENT_OUTPUT_PRIVATE_FILE_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/output/rows.h"

namespace heminode::client {

// Creates a file that only its owner can read. Its content is what `fill` writes to the sink. On
// any error, whatever was at `path` is left as it was.
absl::Status WritePrivateFile(const std::string& path,
                              absl::FunctionRef<absl::Status(const Sink&)> fill);

}  // namespace heminode::client

#endif  // CLIENT_OUTPUT_PRIVATE_FILE_H_
