#ifndef HEMINODE_SERVER_TABLES_TABLE_WRITER_H_
#define HEMINODE_SERVER_TABLES_TABLE_WRITER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "heminode/v1/table.pb.h"
#include "server/tables/sink.h"

namespace heminode::server {

struct Column {
  std::string name;
  v1::ColumnType type = v1::COLUMN_TYPE_DOUBLE;
  std::string unit = {};
  v1::ColumnStyle style = v1::COLUMN_STYLE_UNSPECIFIED;
  v1::ColumnPlace place = v1::COLUMN_PLACE_UNSPECIFIED;
};

// A value of its column's type, or std::monostate if it is undefined.
using Cell = std::variant<std::monostate, double, float, int64_t, uint64_t, bool, std::string>;

template <typename Value>
Cell CellOf(const std::optional<Value>& value) {
  return value ? Cell(*value) : Cell();
}

// Sends a table in chunks, in memory that does not grow with its rows. Call Start first.
class TableWriter {
 public:
  // `header` has no columns yet. The first `skip_rows` rows are left out.
  TableWriter(v1::TableHeader header, int64_t skip_rows, Sink<v1::TableChunk> sink);

  void Start(std::span<const Column> columns);
  // A sentence that helps to read the table. Add it before any row.
  void AddNote(std::string note) { chunk_.mutable_header()->add_notes(std::move(note)); }
  // Gives these columns the same cells in all the rows that follow, until it is called again.
  absl::Status Hold(size_t first_column, std::span<const Cell> cells);
  // Takes a cell for each column that is not held.
  absl::Status AddRow(std::span<const Cell> cells);
  absl::Status Finish();

 private:
  absl::Status Append(size_t column, const Cell& cell, int32_t place);
  absl::Status Flush();

  Sink<v1::TableChunk> sink_;
  int64_t skip_rows_;
  std::vector<Column> columns_;
  std::vector<std::optional<Cell>> held_;
  v1::TableChunk chunk_;
  size_t bytes_ = 0;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_TABLES_TABLE_WRITER_H_
