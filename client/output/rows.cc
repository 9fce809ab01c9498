#include "client/output/rows.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/output/cells.h"
#include "client/output/table.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

// Both writers hold back their opening until there is a row or an end, so that a call that is
// refused leaves no output.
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
      if (columns_[i].place == Place::kTableOnly) continue;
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
      if (columns[i].place == Place::kTableOnly) continue;
      keys_.emplace_back(i, (keys_.empty() ? "" : ", ") + JsonText(columns[i].name) + ": ");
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
    for (const auto& [index, key] : keys_) {
      pending_ += key;
      AppendJson(row[index], pending_);
    }
    pending_ += '}';
    absl::Status status = sink_(pending_);
    pending_.clear();
    return status;
  }

  absl::Status Finish() override { return sink_(pending_ + (has_rows_ ? "\n  ]\n}\n" : "]\n}\n")); }

 private:
  const Sink sink_;
  std::vector<std::pair<size_t, std::string>> keys_;
  std::string pending_;
  bool has_rows_ = false;
};

}  // namespace

Flag FormatFlag() {
  return {.name = "format",
          .help = "How to print; csv and json are not rounded (default table)",
          .choices = {"table", "csv", "json"},
          .group = "Output"};
}

Format ChosenFormat(const Arguments& arguments) {
  const auto name = arguments.Value("format");
  if (name == "csv") return Format::kCsv;
  return name == "json" ? Format::kJson : Format::kTable;
}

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
  const Place left_out = format == Format::kTable ? Place::kDataOnly : Place::kTableOnly;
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
