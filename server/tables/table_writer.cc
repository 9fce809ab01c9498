#include "server/tables/table_writer.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"

namespace heminode::server {
namespace {

// An undefined cell is sent as the type's zero. False if the cell holds another type.
template <typename Value, typename List>
bool AppendAs(const Cell& cell, List& list) {
  const Value* value = std::get_if<Value>(&cell);
  list.Add(value != nullptr ? Value(*value) : Value());
  return value != nullptr || std::holds_alternative<std::monostate>(cell);
}

bool AppendCell(v1::ColumnType type, const Cell& cell, v1::ColumnValues& values) {
  switch (type) {
    case v1::COLUMN_TYPE_DOUBLE:
      return AppendAs<double>(cell, *values.mutable_doubles());
    case v1::COLUMN_TYPE_FLOAT:
      return AppendAs<float>(cell, *values.mutable_floats());
    case v1::COLUMN_TYPE_INT64:
      return AppendAs<int64_t>(cell, *values.mutable_int64s());
    case v1::COLUMN_TYPE_UINT64:
      return AppendAs<uint64_t>(cell, *values.mutable_uint64s());
    case v1::COLUMN_TYPE_BOOL:
      return AppendAs<bool>(cell, *values.mutable_bools());
    default:
      return AppendAs<std::string>(cell, *values.mutable_strings());
  }
}

}  // namespace

TableWriter::TableWriter(v1::TableHeader header, int64_t skip_rows, Sink<v1::TableChunk> sink)
    : sink_(sink), skip_rows_(skip_rows) {
  *chunk_.mutable_header() = std::move(header);
}

void TableWriter::Start(std::span<const Column> columns) {
  columns_.assign(columns.begin(), columns.end());
  held_.resize(columns.size());
  for (const auto& [name, type, unit, style, place] : columns) {
    v1::Column& column = *chunk_.mutable_header()->add_columns();
    column.set_name(name);
    column.set_type(type);
    column.set_unit(unit);
    column.set_style(style);
    column.set_place(place);
    chunk_.add_columns();
  }
}

absl::Status TableWriter::Hold(size_t first_column, std::span<const Cell> cells) {
  if (chunk_.row_count() > 0 && !cells.empty()) HEMINODE_RETURN_IF_ERROR(Flush());
  for (const Cell& cell : cells) held_.at(first_column++) = cell;
  return absl::OkStatus();
}

absl::Status TableWriter::AddRow(std::span<const Cell> cells) {
  if (skip_rows_ > 0) {
    --skip_rows_;
    return absl::OkStatus();
  }
  const int32_t row = chunk_.row_count();
  auto next = cells.begin();
  for (size_t column = 0; column < columns_.size(); ++column) {
    if (held_[column]) {
      if (row == 0) HEMINODE_RETURN_IF_ERROR(Append(column, *held_[column], 0));
    } else if (next == cells.end()) {
      return absl::InternalError(
          absl::StrCat("a row has no cell for the column ", columns_[column].name));
    } else {
      HEMINODE_RETURN_IF_ERROR(Append(column, *next++, row));
    }
  }
  chunk_.set_row_count(row + 1);
  return bytes_ < kFullReplyBytes ? absl::OkStatus() : Flush();
}

absl::Status TableWriter::Finish() {
  return chunk_.row_count() > 0 || chunk_.has_header() ? Flush() : absl::OkStatus();
}

absl::Status TableWriter::Append(size_t column, const Cell& cell, int32_t place) {
  constexpr size_t kMostBytesPerCell = 12;  // Besides any text.
  v1::ColumnValues& values = *chunk_.mutable_columns(static_cast<int>(column));
  if (std::holds_alternative<std::monostate>(cell)) values.add_absent(place);
  const auto* text = std::get_if<std::string>(&cell);
  bytes_ += kMostBytesPerCell + (text != nullptr ? text->size() : 0);
  if (AppendCell(columns_[column].type, cell, values)) return absl::OkStatus();
  return absl::InternalError(
      absl::StrCat("a cell does not have the type of its column, ", columns_[column].name));
}

absl::Status TableWriter::Flush() {
  HEMINODE_RETURN_IF_ERROR(sink_(chunk_));
  chunk_.clear_header();
  chunk_.clear_row_count();
  for (v1::ColumnValues& values : *chunk_.mutable_columns()) values.Clear();
  bytes_ = 0;
  return absl::OkStatus();
}

}  // namespace heminode::server
