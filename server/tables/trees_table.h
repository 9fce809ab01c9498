#ifndef HEMINODE_SERVER_TABLES_TREES_TABLE_H_
#define HEMINODE_SERVER_TABLES_TREES_TABLE_H_

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/tables/job_results.h"
#include "server/tables/layout.h"

namespace heminode::server {

// The outcomes of a tree that has lost a leaf and of its intact tree. In the intact tree's own row,
// both are its outcome.
struct LesionPair {
  const Numbers& lesioned;
  const Numbers& intact;
  bool is_intact = false;
};

// What a kind of job puts in its table of a row for each tree at each point.
struct TreesTable {
  // The parameters that have a column even when they are at their defaults.
  std::vector<std::string_view> parameters = {};
  // The columns of a unit's outcome. They are undefined for a unit that failed.
  Layout<Numbers> outcome = {};
  // More of them, which were added after version 0.1 and so follow all of its columns.
  Layout<Numbers> later_outcome = {};
  // What a lesion changed. They are undefined unless both trees have a result.
  Layout<LesionPair> change = {};
  // A remark for a reader, or "".
  std::function<std::string(const Numbers&)> note = {};
  // A remark on the whole table, or "".
  std::string table_note = {};
  // In place of Plan::RowAt, where the rows depend on the results.
  std::function<absl::StatusOr<Row>(int64_t)> row_at = {};
};

// Writes a row for each tree and point whose unit has ended.
absl::Status WriteTreesTable(JobResults& job, const TreesTable& table, TableWriter& writer);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_TABLES_TREES_TABLE_H_
