#include "client/output/rows.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/output/cells.h"
#include "client/output/table.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

// Both writers delay their header until the first row or `Finish`, so that a call that the server
// refuses prints nothing.
class CsvWriter : public RowWriter {
 public:
  CsvWriter(std::vector<Column> columns, Sink sink)
      : columns_(std::move(columns)), sink_(std::move(sink)) {
    Row names;
    for (const Column& column : columns_) names.emplace_back(column.name);
    AppendLine(names);
  }

  absl::Status Write(const Row& row) override {
    AppendLine(row);
    return Finish();
  }

  absl::Status Finish() override {
    absl::Status status = sink_(pending_);
    pending_.clear();
    return status;
  }

 private:
  void AppendLine(const Row& row) {
    for (size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i].place == Place::kDisplayOnly) continue;
      AppendCsv(row[i], columns_[i].style, pending_);
      pending_ += ',';
    }
    pending_.back() = '\n';
  }

  const std::vector<Column> columns_;
  const Sink sink_;
  std::string pending_;
};

class JsonWriter : public RowWriter {
 public:
  JsonWriter(const std::vector<Column>& columns, const JsonMembers& members, Sink sink)
      : sink_(std::move(sink)), pending_("{\n") {
    for (size_t i = 0; i < columns.size(); ++i) {
      if (columns[i].place == Place::kDisplayOnly) continue;
      fields_.push_back({i, (fields_.empty() ? "" : ", ") + JsonText(columns[i].name) + ": "});
    }
    for (const auto& [name, value] : members) {
      absl::StrAppend(&pending_, "  ", JsonText(name), ": ",
                      absl::StrReplaceAll(value, {{"\n", "\n  "}}), ",\n");
    }
    pending_ += "  \"rows\": [";
  }

  absl::Status Write(const Row& row) override {
    pending_ += has_rows_ ? ",\n    {" : "\n    {";
    has_rows_ = true;
    for (Field& field : fields_) {
      pending_ += field.key;
      const auto* text = std::get_if<std::string>(&row[field.index]);
      if (text == nullptr) {
        AppendJson(row[field.index], pending_);
        continue;
      }
      if (*text != field.last_text) {
        field.last_text = *text;
        field.last_json = JsonText(*text);
      }
      pending_ += field.last_json;
    }
    pending_ += '}';
    absl::Status status = sink_(pending_);
    pending_.clear();
    return status;
  }

  absl::Status Finish() override { return sink_(pending_ + (has_rows_ ? "\n  ]\n}\n" : "]\n}\n")); }

 private:
  struct Field {
    size_t index = 0;  // In a row.
    std::string key;   // As JSON, with the punctuation around it.
    // Escaping is slow, and in long tables a column's text seldom changes from row to row.
    std::string last_text = {};
    std::string last_json = "\"\"";
  };

  const Sink sink_;
  std::vector<Field> fields_;
  std::string pending_;
  bool has_rows_ = false;
};

}  // namespace

std::unique_ptr<RowWriter> MakeRowWriter(Format format, std::vector<Column> columns,
                                         const JsonMembers& members, Sink sink) {
  if (format == Format::kTable)
    return MakeTableWriter(std::move(columns), OutputWidth(), std::move(sink));
  if (format == Format::kJson)
    return std::make_unique<JsonWriter>(columns, members, std::move(sink));
  return std::make_unique<CsvWriter>(std::move(columns), std::move(sink));
}

absl::Status WriteRecord(Format format, const std::vector<std::pair<Column, Cell>>& record,
                         const Sink& sink) {
  const Place left_out = format == Format::kTable ? Place::kDataOnly : Place::kDisplayOnly;
  std::vector<Column> columns;
  Row row;
  int width = 0;
  for (const auto& [column, cell] : record) {
    if (column.place == left_out) continue;
    columns.push_back(column);
    row.push_back(cell);
    width = std::max(width, TextWidth(column.name));
  }
  if (format == Format::kCsv) return CsvWriter(columns, sink).Write(row);
  std::string out;
  for (size_t i = 0; i < columns.size(); ++i) {
    if (format == Format::kJson) {
      absl::StrAppend(&out, i == 0 ? "" : ",\n", "  ", JsonText(columns[i].name), ": ",
                      JsonText(row[i]));
    } else {
      out +=
          RecordLines(columns[i].name, width, TableText(row[i], columns[i].style), OutputWidth());
    }
  }
  return sink(format == Format::kJson ? absl::StrCat("{\n", out, "\n}\n") : out);
}

}  // namespace heminode::client
