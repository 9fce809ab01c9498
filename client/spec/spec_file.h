#ifndef CLIENT_SPEC_SPEC_FILE_H_
#define CLIENT_SPEC_SPEC_FILE_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::client {

struct SpecFile {
  v1::JobSpec spec;
  std::optional<int> engine_version;     // Of the results, if the file held results.
  std::vector<std::string> null_fields;  // They are read as absent, as Protocol Buffers defines.
};

// Reads a JSON spec, or JSON results with one inside; their rows are not kept in memory.
// An unknown or repeated field is an error, and so is a null in a list.
absl::StatusOr<SpecFile> ReadSpecFile(const std::string& path);

// With a line for each field, and no newline at the end.
std::string SpecJson(const v1::JobSpec& spec);

}  // namespace heminode::client

#endif  // CLIENT_SPEC_SPEC_FILE_H_
