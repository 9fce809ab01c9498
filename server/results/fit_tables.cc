#include "server/results/fit_tables.h"

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "heminode/fit/binomial_interval.h"
#include "heminode/status_macros.h"
#include "server/tables/layout.h"
#include "server/tables/table_writer.h"

namespace heminode::server {
namespace {

// A row takes under 40 bytes.
constexpr size_t kMaxBranchingRows = 50'000;
// A soma with 30 children would otherwise give 30 rows of zeros.
constexpr int32_t kMostChildrenOfZeroRow = 4;

struct BranchingRow {
  int64_t generation = 0;
  int64_t children = 0;
  int64_t count = 0;
  double probability = 0;
  internal::Bounds interval;
  int64_t nodes = 0;
};

Column FitCountColumn(std::string name) { return {std::move(name), v1::COLUMN_TYPE_INT64}; }

Column FitValueColumn(std::string name) {
  return {.name = std::move(name), .style = v1::COLUMN_STYLE_MEASURED};
}

template <typename Row>
absl::StatusOr<v1::TableChunk> WholeTable(v1::TableHeader header, const Layout<Row>& layout,
                                          const std::vector<Row>& rows) {
  v1::TableChunk whole;
  const auto join = [&whole](const v1::TableChunk& chunk) {
    if (chunk.has_header()) {
      whole = chunk;
      return absl::OkStatus();
    }
    for (int i = 0; i < chunk.columns_size(); ++i) {
      v1::ColumnValues values = chunk.columns(i);
      for (int32_t& place : *values.mutable_absent()) place += whole.row_count();
      whole.mutable_columns(i)->MergeFrom(values);
    }
    whole.set_row_count(whole.row_count() + chunk.row_count());
    return absl::OkStatus();
  };
  TableWriter writer(std::move(header), /*skip_rows=*/0, join);
  writer.Start(layout.columns());
  std::vector<Cell> cells;
  for (const Row& row : rows) {
    cells.clear();
    layout.AppendCells(row, cells);
    HEMINODE_RETURN_IF_ERROR(writer.AddRow(cells));
  }
  HEMINODE_RETURN_IF_ERROR(writer.Finish());
  return whole;
}

std::map<int32_t, int64_t> ListedCounts(const internal::GenerationCounts& generation) {
  std::map<int32_t, int64_t> listed = generation.by_children;
  const int32_t most = std::min(generation.MostChildren(), kMostChildrenOfZeroRow);
  for (int32_t children = 0; children <= most; ++children) listed.try_emplace(children, 0);
  return listed;
}

std::string QuantityCell(const internal::FitComparison& row) {
  using enum internal::TreeQuantity;
  if (row.quantity == kLeaves) return "leaves";
  if (row.quantity == kNodes) return "nodes";
  return row.quantity == kGenerations ? "generations" : "leaf_share";
}

std::string StatisticCell(const internal::FitComparison& row) {
  using enum internal::TreeStatistic;
  if (row.statistic == kMean) return "mean";
  if (row.statistic == kSd) return "sd";
  if (row.statistic == kMedian) return "median";
  return row.statistic == kLowerQuartile ? "lower_quartile" : "upper_quartile";
}

}  // namespace

absl::StatusOr<v1::TableChunk> BranchingTable(const internal::Census& census) {
  v1::TableHeader header;
  header.set_name("branching");
  header.add_notes(
      "Each interval holds the true probability at least 95% of the time, if nodes branch "
      "independently. A number of children that is not listed has a count of 0.");
  std::vector<BranchingRow> rows;
  for (int64_t g = 0; g < std::ssize(census.generations()); ++g) {
    const internal::GenerationCounts& generation = census.generations()[g];
    const std::map<int32_t, int64_t> listed = ListedCounts(generation);
    if (rows.size() + listed.size() > kMaxBranchingRows) {
      header.set_partial(true);
      header.add_notes(absl::StrFormat(
          "Generations %d to %d are left out, because the table is limited to %d rows.", g,
          census.generations().size() - 1, kMaxBranchingRows));
      break;
    }
    for (const auto& [children, count] : listed) {
      rows.push_back({.generation = g,
                      .children = children,
                      .count = count,
                      .probability = generation.Share(count),
                      .interval = internal::BinomialInterval(count, generation.nodes),
                      .nodes = generation.nodes});
    }
  }

  using Row = const BranchingRow&;
  Layout<BranchingRow> layout;
  layout.Add(FitCountColumn("generation"), &BranchingRow::generation);
  layout.Add(FitCountColumn("children"), &BranchingRow::children);
  layout.Add(FitCountColumn("count"), &BranchingRow::count);
  layout.Add(FitValueColumn("probability"), &BranchingRow::probability);
  layout.Add(FitValueColumn("probability_low"), [](Row row) { return row.interval.low; });
  layout.Add(FitValueColumn("probability_high"), [](Row row) { return row.interval.high; });
  layout.Add(FitCountColumn("nodes"), &BranchingRow::nodes);
  return WholeTable(std::move(header), layout, rows);
}

absl::StatusOr<v1::TableChunk> ComparisonTable(const internal::GoodnessOfFit& fit) {
  v1::TableHeader header;
  header.set_name("comparison");
  header.add_notes(
      "A fit always reproduces the mean numbers of leaves and nodes, so they do not test the "
      "model.");
  header.add_notes(absl::StrFormat(
      "low and high enclose 95%% of %d random collections that have the same fit. p_value allows "
      "for the number of rows. They are empty where such collections do not differ.",
      fit.shuffles));

  using Row = const internal::FitComparison&;
  Layout<internal::FitComparison> layout;
  layout.Add({"quantity", v1::COLUMN_TYPE_STRING}, QuantityCell);
  layout.Add({"statistic", v1::COLUMN_TYPE_STRING}, StatisticCell);
  layout.Add(FitValueColumn("observed"), &internal::FitComparison::observed);
  layout.Add(FitValueColumn("predicted"), [](Row row) { return CellOf(row.predicted); });
  layout.Add(FitValueColumn("low"), [](Row row) { return row.range ? row.range->low : Cell(); });
  layout.Add(FitValueColumn("high"), [](Row row) { return row.range ? row.range->high : Cell(); });
  layout.Add({.name = "p_value", .style = v1::COLUMN_STYLE_ERROR},
             [](Row row) { return CellOf(row.p_value); });
  return WholeTable(std::move(header), layout, fit.comparisons);
}

}  // namespace heminode::server
