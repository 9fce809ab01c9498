#ifndef HEMINODE_FORMATS_OTHER_FORMATS_H_
#define HEMINODE_FORMATS_OTHER_FORMATS_H_

// Formats that are recognised but not read. Each error names the format, and says how to convert
// it.

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace heminode::internal {

absl::Status RefuseOtherBinaryFormats(absl::string_view bytes);
absl::Status RefuseOtherTextFormats(absl::string_view text);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_OTHER_FORMATS_H_
