#include "client/results/chunks.h"

#include <cstdint>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

Style StyleOf(const v1::Column& column) {
  switch (column.style()) {
    case v1::COLUMN_STYLE_MEASURED:
      return Style::kMeasured;
    case v1::COLUMN_STYLE_ERROR:
      return Style::kError;
    case v1::COLUMN_STYLE_FIXED:
      return Style::kFixed;
    case v1::COLUMN_STYLE_LIST:
      return Style::kList;
    default:
      return Style::kPlain;
  }
}

Place PlaceOf(const v1::Column& column) {
  switch (column.place()) {
    case v1::COLUMN_PLACE_HEADING:
      return Place::kHeading;
    case v1::COLUMN_PLACE_DATA_ONLY:
      return Place::kDataOnly;
    case v1::COLUMN_PLACE_DISPLAY_ONLY:
      return Place::kDisplayOnly;
    default:
      return Place::kEverywhere;
  }
}

// Replaces `cells` with one column of a chunk: a cell for each row, or one cell for all rows.
absl::Status DecodeColumn(const v1::Column& column, const v1::ColumnValues& values, int row_count,
                          std::vector<Cell>& cells) {
  const auto assign = [&cells](const auto& list) { cells.assign(list.begin(), list.end()); };
  switch (column.type()) {
    case v1::COLUMN_TYPE_DOUBLE:
      assign(values.doubles());
      break;
    case v1::COLUMN_TYPE_FLOAT:
      assign(values.floats());
      break;
    case v1::COLUMN_TYPE_INT64:
      assign(values.int64s());
      break;
    case v1::COLUMN_TYPE_UINT64:
      assign(values.uint64s());
      break;
    case v1::COLUMN_TYPE_BOOL:
      assign(values.bools());
      break;
    case v1::COLUMN_TYPE_STRING:
      assign(values.strings());
      break;
    default:
      return absl::UnimplementedError(absl::StrCat(
          "the column '", column.name(), "' has a type that needs a newer version of heminode"));
  }
  const auto malformed = [&column] {
    return absl::InternalError(
        absl::StrCat("the server sent malformed values for the column '", column.name(), "'"));
  };
  if (cells.size() != 1 && std::ssize(cells) != row_count) return malformed();
  for (const int32_t index : values.absent()) {
    if (index < 0 || index >= std::ssize(cells)) return malformed();
    cells[index] = Cell();
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<Column> ColumnsOf(const v1::TableHeader& header) {
  std::vector<Column> columns;
  columns.reserve(header.columns_size());
  for (const v1::Column& column : header.columns()) {
    columns.push_back({column.name(), StyleOf(column), PlaceOf(column)});
  }
  return columns;
}

absl::Status ForEachRow(const v1::TableHeader& header, const v1::TableChunk& chunk,
                        absl::FunctionRef<absl::Status(const Row&)> on_row) {
  if (chunk.row_count() == 0) return absl::OkStatus();
  if (chunk.columns_size() != header.columns_size()) {
    return absl::InternalError("the server sent rows that do not match the table's header");
  }
  std::vector<std::vector<Cell>> columns(header.columns_size());
  for (int i = 0; i < header.columns_size(); ++i) {
    HEMINODE_RETURN_IF_ERROR(
        DecodeColumn(header.columns(i), chunk.columns(i), chunk.row_count(), columns[i]));
  }
  Row row(columns.size());
  for (int r = 0; r < chunk.row_count(); ++r) {
    // A column with one cell sets it for the first row, and the later rows keep it.
    for (size_t i = 0; i < columns.size(); ++i) {
      if (r < std::ssize(columns[i])) row[i] = std::move(columns[i][r]);
    }
    HEMINODE_RETURN_IF_ERROR(on_row(row));
  }
  return absl::OkStatus();
}

}  // namespace heminode::client
