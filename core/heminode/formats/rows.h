#ifndef HEMINODE_FORMATS_ROWS_H_
#define HEMINODE_FORMATS_ROWS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace heminode::internal {

struct Row {
  int64_t line = 0;
  // Unquoted and trimmed. Empty cells at the end are dropped, and at least one cell is left.
  std::vector<std::string> cells;
  // A space stands for any run of white space.
  char separator = ' ';
  // Whether the line starts with '#' or '%'. The cells are then those of the rest of it.
  bool comment = false;
  absl::string_view text;  // The trimmed line.
};

// Splits decoded text into rows, and skips blank ones. A copy reads on from the same place.
class RowReader {
 public:
  explicit RowReader(absl::string_view text) : rest_(text) {}

  // Without a `separator`, each line takes the first that it holds of tab, semicolon, comma, bar
  // and space. False at the end.
  bool Next(Row& row, std::optional<char> separator = std::nullopt);
  // As Next, for a table of numbers: it skips comments, also those that end a line.
  bool NextOfNumbers(Row& row);

  // No more rows than this remain.
  size_t LinesLeft() const;

 private:
  bool Read(Row& row, std::optional<char> separator, bool numbers);

  absl::string_view rest_;
  int64_t line_ = 0;
};

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_ROWS_H_
