#ifndef HEMINODE_FORMATS_WAVEFORM_FILE_H_
#define HEMINODE_FORMATS_WAVEFORM_FILE_H_

// Reads a stimulus from a table of times and values. docs/waveform-files.md gives the rules.

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace heminode::internal {

struct ImportedWaveform {
  // Waveform::Create accepts them.
  std::vector<double> times_ms;
  std::vector<double> values;
  // One line: the samples, the columns that they came from, and what was assumed or ignored.
  std::string description;
  std::vector<std::string> warnings;
};

// `file_name` only labels messages. All the text that it returns is printable UTF-8.
absl::StatusOr<ImportedWaveform> ImportWaveform(absl::string_view bytes,
                                                const std::string& file_name = "");

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_WAVEFORM_FILE_H_
