#include "server/store/search.h"

#include <algorithm>
#include <string_view>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "heminode/status_macros.h"
#include "server/store/connection.h"

namespace heminode::server {
namespace {

// An SQL expression for the name of the number in `column`.
std::string NameOfNumber(const char* column, const std::vector<std::string>& names) {
  std::string sql = absl::StrCat("CASE ", column);
  for (size_t i = 0; i < names.size(); ++i) {
    absl::StrAppend(&sql, " WHEN ", i, " THEN '", names[i], "'");
  }
  return sql + " ELSE '' END";
}

}  // namespace

absl::StatusOr<std::vector<int64_t>> SearchJobs(const Store& store, const JobFilter& filter,
                                                const JobSearch& search) {
  constexpr int kWords = 6;  // The last takes the rest of the text.
  std::string text = absl::AsciiStrToLower(search.words);
  absl::RemoveExtraAsciiWhitespace(&text);
  std::vector<std::string> words = absl::StrSplit(text, absl::MaxSplits(' ', kWords - 1));
  words.resize(kWords);
  const std::string searched = absl::StrCat(
      "lower(id || ' ' || owner || ' ' || ", NameOfNumber("kind", search.kind_names), " || ' ' || ",
      NameOfNumber("state", search.state_names), " || ' ' || description || ' ' || label)");
  std::string sql = absl::StrCat("SELECT id FROM jobs WHERE id < ?1 AND ?2 IN ('', owner)",
                                 filter.active_only ? " AND end_time IS NULL" : "");
  for (int i = 4; i < 4 + kWords; ++i) {
    absl::StrAppend(&sql, " AND (?", i, " = '' OR instr(", searched, ", ?", i, "))");
  }
  sql += " ORDER BY id DESC LIMIT ?3";
  std::vector<int64_t> ids;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(sql,
                            {filter.before_id, filter.owner, filter.limit, words[0], words[1],
                             words[2], words[3], words[4], words[5]},
                            [&](SqlRow& row) { row.Read(ids.emplace_back()); });
  }));
  return ids;
}

absl::StatusOr<absl::flat_hash_map<int64_t, int32_t>> ReadQueuePlaces(const Store& store) {
  // Sorted here, because SQLite may need the disk to sort, and the disk may be full.
  std::vector<std::tuple<std::string, int64_t, int64_t>> jobs;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query("SELECT owner, -priority, id FROM jobs WHERE end_time IS NULL", {},
                            [&](SqlRow& row) {
                              auto& [owner, negated_priority, id] = jobs.emplace_back();
                              row.Read(owner, negated_priority, id);
                            });
  }));
  std::ranges::sort(jobs);
  absl::flat_hash_map<int64_t, int32_t> places;
  absl::flat_hash_map<std::string_view, int32_t> counts;
  for (const auto& [owner, negated_priority, id] : jobs) places[id] = ++counts[owner];
  return places;
}

}  // namespace heminode::server
