#include "client/output/table.h"

#include <algorithm>
#include <set>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/output/blocks.h"
#include "client/output/cells.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

// Text up to this width, such as an id or a date, is never wrapped.
constexpr int kWidestUnwrapped = 16;

using Texts = std::vector<std::string>;

int BeforePoint(const std::string& number) {
  return std::min(number.find_first_of(".e"), number.size());
}

struct TableColumn {
  std::string name;
  size_t cell = 0;  // Its place in a row of texts.
  bool is_error = false;
  bool is_text = false;
  int before = 0;  // The widest text, or the widest number up to its decimal point.
  int after = 0;   // The widest number from its point on.

  void MakeRoomFor(const std::string& text) {
    const int left = is_text ? TextWidth(text) : BeforePoint(text);
    before = std::max(before, left);
    after = std::max(after, TextWidth(text) - left);
  }

  ColumnSize Size() const {
    const int width = std::max(before + after, TextWidth(name));
    const int least = std::min(width, std::max(kWidestUnwrapped, TextWidth(name)));
    return {width, is_text ? least : width, is_error};
  }
};

std::vector<ColumnSize> SizesOf(const std::vector<TableColumn>& columns) {
  std::vector<ColumnSize> sizes;
  sizes.reserve(columns.size());
  for (const TableColumn& column : columns) sizes.push_back(column.Size());
  return sizes;
}

// One row of a block, or its header if `row` is null. It takes several lines if text is wrapped.
std::string BlockRow(const std::vector<TableColumn>& columns, const Block& block,
                     const Texts* row) {
  Texts lines(1);
  int start = 0;
  for (const auto& [index, width] : block) {
    const TableColumn& column = columns[index];
    const std::string& text = row == nullptr ? column.name : (*row)[column.cell];
    const Texts pieces = column.is_text ? SplitToWidth(text, width) : Texts{text};
    int left = row == nullptr ? width - TextWidth(text) : width - column.after - BeforePoint(text);
    if (column.is_text) left = 0;
    lines.resize(std::max(lines.size(), pieces.size()));
    for (size_t i = 0; i < pieces.size(); ++i) {
      const int gap = std::max(start + left - TextWidth(lines[i]), start > 0 ? 1 : 0);
      lines[i].append(gap, ' ').append(pieces[i]);
    }
    start += width + kColumnGap;
  }
  for (std::string& line : lines) absl::StripTrailingAsciiWhitespace(&line);
  return absl::StrJoin(lines, "\n") + "\n";
}

// The fewest leading columns that identify each row and leave room for the other columns, or 0 if
// there are no such columns.
size_t CountKeys(const std::vector<TableColumn>& columns, const std::vector<Texts>& rows,
                 int width) {
  const std::vector<ColumnSize> sizes = SizesOf(columns);
  Texts keys(rows.size());
  for (size_t count = 1; count < columns.size(); ++count) {
    const int others =
        std::ranges::max(std::span(sizes).subspan(count), {}, &ColumnSize::least).least;
    if (LeadingWidth(sizes, count) > std::min(width / 3, width - others)) break;
    for (size_t i = 0; i < rows.size(); ++i) keys[i] += rows[i][columns[count - 1].cell] + "\n";
    if (std::set<std::string>(keys.begin(), keys.end()).size() == rows.size()) return count;
  }
  return 0;
}

class TableWriter : public RowWriter {
 public:
  TableWriter(std::vector<Column> columns, int width, Sink sink)
      : columns_(std::move(columns)), width_(width), sink_(std::move(sink)) {
    for (size_t i = 0; i < columns_.size(); ++i) {
      const Column& column = columns_[i];
      if (column.place == Place::kEverywhere || column.place == Place::kDisplayOnly) {
        shown_.push_back({Printable(column.name), i, column.style == Style::kError});
      }
    }
  }

  absl::Status Write(const Row& row) override {
    if (rows_printed_ == 0 && buffered_.empty()) heading_ = Heading(row);
    Texts& texts = buffered_.emplace_back(columns_.size());
    int width = -kColumnGap;
    for (TableColumn& column : shown_) {
      const Cell& cell = row[column.cell];
      texts[column.cell] = TableText(cell, columns_[column.cell].style);
      column.is_text |=
          std::holds_alternative<std::string>(cell) || std::holds_alternative<bool>(cell);
      column.MakeRoomFor(texts[column.cell]);
      width += column.Size().width + kColumnGap;
    }
    if (buffered_.size() == kMaxBufferedRows) has_all_rows_ = false;
    const bool can_stream = !has_all_rows_ && width <= width_;
    return can_stream || buffered_.size() == kMaxBufferedRows ? Finish() : absl::OkStatus();
  }

  absl::Status Finish() override {
    if (buffered_.empty()) return absl::OkStatus();
    std::vector<TableColumn> columns = shown_;
    // An empty column is left out, but only if all the rows are known.
    if (has_all_rows_)
      std::erase_if(columns, [](const TableColumn& column) { return column.before == 0; });
    const std::vector<Block> blocks = Arrange(columns);
    std::string out = std::exchange(heading_, "");
    for (const Block& block : blocks) {
      const bool is_first = rows_printed_ == 0 && &block == &blocks.front();
      if (is_first || blocks.size() > 1) {
        absl::StrAppend(&out, is_first ? "" : "\n", BlockRow(columns, block, nullptr));
      }
      for (const Texts& row : buffered_) out += BlockRow(columns, block, &row);
    }
    rows_printed_ += buffered_.size();
    buffered_.clear();
    return sink_(out);
  }

 private:
  static constexpr size_t kMaxBufferedRows = 1000;

  // If there are several blocks, each repeats the columns that identify a row. If no columns
  // identify it, this adds one that numbers the rows.
  std::vector<Block> Arrange(std::vector<TableColumn>& columns) {
    std::vector<Block> blocks = DivideIntoBlocks(SizesOf(columns), 0, width_);
    if (blocks.size() == 1 || rows_printed_ + buffered_.size() == 1) return blocks;
    size_t keys = CountKeys(columns, buffered_, width_);
    if (keys == 0) {
      TableColumn numbers = {"#", columns_.size()};
      size_t number = rows_printed_;
      for (Texts& row : buffered_) numbers.MakeRoomFor(row.emplace_back(absl::StrCat(++number)));
      columns.insert(columns.begin(), numbers);
      keys = 1;
    }
    return DivideIntoBlocks(SizesOf(columns), keys, width_);
  }

  std::string Heading(const Row& row) const {
    Texts lines;
    for (size_t i = 0; i < columns_.size(); ++i) {
      const Column& column = columns_[i];
      if (column.place != Place::kHeading || std::holds_alternative<std::monostate>(row[i])) {
        continue;
      }
      const std::string item = absl::StrCat(column.name, "=", TableText(row[i], column.style));
      if (!lines.empty() && TextWidth(lines.back()) + kColumnGap + TextWidth(item) <= width_) {
        lines.back().append(kColumnGap, ' ').append(item);
      } else {
        for (std::string& piece : SplitToWidth(item, width_)) lines.push_back(std::move(piece));
      }
    }
    return lines.empty() ? "" : absl::StrJoin(lines, "\n") + "\n\n";
  }

  const std::vector<Column> columns_;
  const int width_;
  const Sink sink_;
  std::vector<TableColumn> shown_;
  std::string heading_;
  std::vector<Texts> buffered_;
  size_t rows_printed_ = 0;
  bool has_all_rows_ = true;  // Whether no row has been printed yet.
};

}  // namespace

std::unique_ptr<RowWriter> MakeTableWriter(std::vector<Column> columns, int width, Sink sink) {
  return std::make_unique<TableWriter>(std::move(columns), width, std::move(sink));
}

std::string RecordLines(const std::string& name, int name_width, const std::string& value,
                        int width) {
  int indent = name_width + kColumnGap;
  std::string lines = name + std::string(indent - TextWidth(name), ' ');
  if (width - indent < std::min(TextWidth(value), kWidestUnwrapped)) {
    indent = kColumnGap;
    lines = name + "\n" + std::string(indent, ' ');
  }
  return absl::StrCat(
      lines, absl::StrJoin(SplitToWidth(value, width - indent), "\n" + std::string(indent, ' ')),
      "\n");
}

}  // namespace heminode::client
