#ifndef HEMINODE_FORMATS_WAVEFORM_LAYOUT_H_
#define HEMINODE_FORMATS_WAVEFORM_LAYOUT_H_

// Finds where the samples of a waveform file start, and what its columns are.

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "heminode/formats/notes.h"
#include "heminode/formats/rows.h"
#include "heminode/formats/waveform_columns.h"

namespace heminode::internal {

struct WaveformLayout {
  RowReader samples;
  // It holds for every row, so that "1,5" cannot be one number in one row and two in the next.
  char separator = ',';
  std::vector<std::string> names = {};  // Empty without a header.
  size_t time_column = 0;
  size_t value_column = 1;
  std::optional<TimeUnit> unit = std::nullopt;  // Absent without a header.
  // Whether the text above a table without a header suggests that its times might not be in ms.
  bool unit_in_doubt = false;
};

// The result points into `text`, which is decoded.
absl::StatusOr<WaveformLayout> FindWaveformLayout(absl::string_view text, Notes& notes);

// As ParseNumber, but a decimal comma must stand between digits.
std::optional<double> ParseSampleNumber(absl::string_view cell);

// Whether `text` starts as an error in a spreadsheet's cell does, such as "#N/A".
bool IsSpreadsheetError(absl::string_view text);

// Drops a comment that ends the row, if it starts in the cell `first_cell` or later.
void DropTrailingComment(Row& row, size_t first_cell);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_WAVEFORM_LAYOUT_H_
