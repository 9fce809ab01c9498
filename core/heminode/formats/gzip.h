#ifndef HEMINODE_FORMATS_GZIP_H_
#define HEMINODE_FORMATS_GZIP_H_

#include <cstddef>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace heminode::internal {

// The same as the limit on a file that is not compressed.
inline constexpr size_t kMaxExpandedMib = 60;

bool IsGzip(absl::string_view bytes);

// Expands every member of a gzip file, and stops as soon as the result exceeds the limit.
absl::StatusOr<std::string> Gunzip(absl::string_view bytes);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_GZIP_H_
