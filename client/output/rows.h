#ifndef CLIENT_OUTPUT_ROWS_H_
#define CLIENT_OUTPUT_ROWS_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "client/output/console.h"

namespace heminode::client {

enum class Format { kTable, kCsv, kJson };

// std::monostate is an undefined value.
using Cell = std::variant<std::monostate, bool, int64_t, uint64_t, float, double, std::string>;
using Row = std::vector<Cell>;

// How a table shows a column. CSV and JSON never round or shorten.
enum class Style {
  kPlain,     // Numbers that the user chose, and text that anyone may have written.
  kMeasured,  // Four significant digits.
  kError,     // Two significant digits.
  kFixed,     // Three decimals.
  kList,      // A list of numbers, which may be shortened. CSV does not escape its minus sign.
};

enum class Place {
  kEverywhere,
  kHeading,      // The same in every row, so a table shows it once, above the rows.
  kDataOnly,     // Left out of tables.
  kDisplayOnly,  // Left out of CSV and JSON.
};

struct Column {
  std::string name;
  Style style = Style::kPlain;
  Place place = Place::kEverywhere;
};

using Sink = std::function<absl::Status(std::string_view)>;
// Names, each with a value that is already JSON.
using JsonMembers = std::vector<std::pair<std::string, std::string>>;

// Writes rows as they come, in memory that does not grow with their number.
class RowWriter {
 public:
  virtual ~RowWriter() = default;
  // Takes a cell for each column.
  virtual absl::Status Write(const Row& row) = 0;
  virtual absl::Status Finish() = 0;
};

// JSON is an object with `members`, then "rows".
std::unique_ptr<RowWriter> MakeRowWriter(Format format, std::vector<Column> columns,
                                         const JsonMembers& members = {}, Sink sink = Print);

// Writes one row alone: as a line for each column, as CSV, or as a flat JSON object.
absl::Status WriteRecord(Format format, const std::vector<std::pair<Column, Cell>>& record,
                         const Sink& sink = Print);

}  // namespace heminode::client

#endif  // CLIENT_OUTPUT_ROWS_H_
