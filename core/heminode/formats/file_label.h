#ifndef HEMINODE_FORMATS_FILE_LABEL_H_
#define HEMINODE_FORMATS_FILE_LABEL_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "heminode/formats/text.h"
#include "heminode/text/utf8.h"

namespace heminode::internal {

// Puts the name of the file before messages.
class FileLabel {
 public:
  // `tree_number` is 0 for the file as a whole.
  explicit FileLabel(const std::string& file_name, int64_t tree_number = 0)
      : label_(Printable(Utf8Prefix(file_name, 1000))) {
    if (tree_number > 0) absl::StrAppend(&label_, label_.empty() ? "" : ", ", "tree ", tree_number);
  }

  std::string operator()(absl::string_view message) const {
    if (label_.empty()) return std::string(message);
    return absl::StrCat(label_, absl::StartsWith(message, "line ") ? ", " : ": ", message);
  }

  absl::Status operator()(const absl::Status& status) const {
    return status.ok() ? status : absl::InvalidArgumentError((*this)(status.message()));
  }

  template <typename Value>
  absl::StatusOr<Value> operator()(absl::StatusOr<Value> result) const {
    if (!result.ok()) return (*this)(result.status());
    return result;
  }

 private:
  std::string label_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_FILE_LABEL_H_
