#include "client/output/table.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/output/cells.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

struct TableColumn {
  size_t index;
  bool is_text = false;
  int before = 0;  // The widest text, or the widest number up to its decimal point.
  int after = 0;   // The widest number from its point on.
};

int BeforePoint(const std::string& number) {
  return std::min(number.find_first_of(".e"), number.size());
}

class TableWriter : public RowWriter {
 public:
  TableWriter(std::vector<Column> columns, Sink sink)
      : columns_(std::move(columns)), sink_(std::move(sink)) {
    for (size_t i = 0; i < columns_.size(); ++i) {
      const Place place = columns_[i].place;
      if (place == Place::kEverywhere || place == Place::kTableOnly) shown_.push_back({i});
    }
  }

  absl::Status Write(const Row& row) override {
    if (!has_started_ && held_.empty()) heading_ = Heading(row);
    std::vector<std::string>& texts = held_.emplace_back();
    for (TableColumn& column : shown_) {
      const Cell& cell = row[column.index];
      const std::string& text = texts.emplace_back(TableText(cell, columns_[column.index].style));
      column.is_text |=
          std::holds_alternative<std::string>(cell) || std::holds_alternative<bool>(cell);
      const int before = column.is_text ? TextWidth(text) : BeforePoint(text);
      column.before = std::max(column.before, before);
      column.after = std::max(column.after, TextWidth(text) - before);
    }
    if (held_.size() == kRowsHeld) is_whole_ = false;
    return is_whole_ ? absl::OkStatus() : Finish();
  }

  absl::Status Finish() override {
    if (held_.empty()) return absl::OkStatus();
    std::string out;
    if (!has_started_) {
      std::vector<std::string> names;
      names.reserve(shown_.size());
      for (const TableColumn& column : shown_) {
        names.push_back(Printable(columns_[column.index].name));
      }
      out = heading_ + Line(names, /*is_header=*/true);
      has_started_ = true;
    }
    for (const auto& texts : held_) out += Line(texts, /*is_header=*/false);
    held_.clear();
    return sink_(out);
  }

 private:
  static constexpr size_t kRowsHeld = 1000;

  std::string Heading(const Row& row) const {
    std::string heading;
    for (size_t i = 0; i < columns_.size(); ++i) {
      const Column& column = columns_[i];
      if (column.place != Place::kHeading || std::holds_alternative<std::monostate>(row[i])) {
        continue;
      }
      absl::StrAppend(&heading, heading.empty() ? "" : "  ", column.name, "=",
                      TableText(row[i], column.style));
    }
    return heading.empty() ? "" : heading + "\n\n";
  }

  std::string Line(const std::vector<std::string>& texts, bool is_header) const {
    std::string line;
    for (size_t i = 0; i < shown_.size(); ++i) {
      const TableColumn& column = shown_[i];
      // Empty so far. It keeps its room only if rows that may fill it are still to come.
      if (column.before == 0 && is_whole_) continue;
      const int width =
          std::max(column.before + column.after, TextWidth(columns_[column.index].name));
      const int spare = width - TextWidth(texts[i]);
      int left = is_header ? spare : width - column.after - BeforePoint(texts[i]);
      if (column.is_text) left = 0;
      line.append(left, ' ').append(texts[i]).append(spare - left + 2, ' ');
    }
    absl::StripTrailingAsciiWhitespace(&line);
    return line + "\n";
  }

  const std::vector<Column> columns_;
  const Sink sink_;
  std::vector<TableColumn> shown_;
  std::string heading_;
  std::vector<std::vector<std::string>> held_;
  bool is_whole_ = true;  // Whether every row so far is still held.
  bool has_started_ = false;
};

}  // namespace

std::unique_ptr<RowWriter> MakeTableWriter(std::vector<Column> columns, Sink sink) {
  return std::make_unique<TableWriter>(std::move(columns), std::move(sink));
}

}  // namespace heminode::client
