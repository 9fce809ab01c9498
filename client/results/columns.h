#ifndef CLIENT_RESULTS_COLUMNS_H_
#define CLIENT_RESULTS_COLUMNS_H_

// Each column of a table of results, beside the way to fill it.

#include <functional>
#include <initializer_list>
#include <string_view>
#include <utility>
#include <vector>

#include "client/output/rows.h"
#include "heminode/v1/result.pb.h"

namespace heminode::client {

template <typename Source>
class Layout {
 public:
  void Add(Column column, std::function<Cell(const Source&)> fill) {
    columns_.push_back(std::move(column));
    fills_.push_back(std::move(fill));
  }

  // Adds the columns of a part of the source, such as its point.
  template <typename Part>
  void Add(const Layout<Part>& layout, const Part& (Source::*part)() const) {
    for (size_t i = 0; i < layout.columns_.size(); ++i) {
      Add(layout.columns_[i],
          [fill = layout.fills_[i], part](const Source& source) { return fill((source.*part)()); });
    }
  }

  const std::vector<Column>& columns() const { return columns_; }

  Row Fill(const Source& source) const {
    Row row;
    row.reserve(fills_.size());
    for (const auto& fill : fills_) row.push_back(fill(source));
    return row;
  }

 private:
  template <typename Other>
  friend class Layout;

  std::vector<Column> columns_;
  std::vector<std::function<Cell(const Source&)>> fills_;
};

// A column for each parameter that is in `always` or is swept, and then, if `with_settings`, for
// each that is not at its default. Those that are not swept go in a table's heading.
Layout<v1::Point> PointLayout(const v1::JobSpec& spec,
                              std::initializer_list<std::string_view> always,
                              bool with_settings = true);

// parents, tuple, leaves, nodes and probability.
Layout<v1::TreeClass> TreeLayout(Place place);

// These take a spec with its defaults filled in. With `partial`, they add a column of that name.
Layout<v1::TreeResult> ResultLayout(const v1::JobSpec& spec, bool partial);
Layout<v1::Summary> SummaryLayout(const v1::JobSpec& spec, bool partial);

// What tells the rows of a job apart: the number, the tree of an ensemble, the swept parameters.
// It is empty for one tree at one point.
Layout<v1::TreeResult> RowKeyLayout(const v1::JobSpec& spec);

}  // namespace heminode::client

#endif  // CLIENT_RESULTS_COLUMNS_H_
