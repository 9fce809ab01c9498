#ifndef HEMINODE_SERVER_TABLES_LAYOUT_H_
#define HEMINODE_SERVER_TABLES_LAYOUT_H_

#include <functional>
#include <utility>
#include <vector>

#include "server/tables/table_writer.h"

namespace heminode::server {

// Columns, each beside the function that fills it from a `Source`.
template <typename Source>
class Layout {
 public:
  void Add(Column column, std::function<Cell(const Source&)> fill) {
    columns_.push_back(std::move(column));
    fills_.push_back(std::move(fill));
  }

  const std::vector<Column>& columns() const { return columns_; }

  void AppendColumns(std::vector<Column>& columns) const {
    columns.insert(columns.end(), columns_.begin(), columns_.end());
  }
  void AppendCells(const Source& source, std::vector<Cell>& cells) const {
    for (const auto& fill : fills_) cells.push_back(fill(source));
  }

 private:
  std::vector<Column> columns_;
  std::vector<std::function<Cell(const Source&)>> fills_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_TABLES_LAYOUT_H_
