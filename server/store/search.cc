#include "server/store/search.h"

#include <algorithm>
#include <array>
#include <string_view>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "heminode/status_macros.h"
#include "server/store/connection.h"

namespace heminode::server {
namespace {

// A bit for each name that holds the word.
int64_t NamesWithWord(const std::vector<std::string>& names, const std::string& word) {
  int64_t bits = 0;
  for (size_t i = 0; i < names.size(); ++i) {
    if (absl::StrContains(names[i], word)) bits |= int64_t{1} << i;
  }
  return bits;
}

}  // namespace

absl::StatusOr<std::vector<int64_t>> SearchJobs(const Store& store, const JobFilter& filter,
                                                const JobSearch& search) {
  constexpr int kWords = 6;  // The last takes the rest of the text.
  constexpr int kFirstStateBit = 32;
  std::string text = absl::AsciiStrToLower(search.words);
  absl::RemoveExtraAsciiWhitespace(&text);
  std::vector<std::string> words = absl::StrSplit(text, absl::MaxSplits(' ', kWords - 1));
  words.resize(kWords);  // An empty word is in every name, so it matches every job at once.
  std::string sql = absl::StrCat("SELECT id FROM jobs WHERE id < ?1 AND ?2 IN ('', owner)",
                                 filter.active_only ? " AND end_time IS NULL" : "");
  std::array<int64_t, kWords> bits = {};
  std::array<int64_t, kWords> id = {};
  std::array<std::string, kWords> like;
  for (int i = 0; i < kWords; ++i) {
    bits[i] = NamesWithWord(search.kind_names, words[i]) |
              NamesWithWord(search.state_names, words[i]) << kFirstStateBit;
    id[i] = ParseJobId(words[i]).value_or(0);
    like[i] = "%" + absl::StrReplaceAll(words[i], {{"^", "^^"}, {"%", "^%"}, {"_", "^_"}}) + "%";
    absl::StrAppendFormat(&sql,
                          " AND (?%1$d >> kind & 1 OR ?%1$d >> (state + %4$d) & 1 OR +id = ?%2$d"
                          " OR label LIKE ?%3$d ESCAPE '^' OR owner LIKE ?%3$d ESCAPE '^'"
                          " OR description LIKE ?%3$d ESCAPE '^')",
                          4 + 3 * i, 5 + 3 * i, 6 + 3 * i, kFirstStateBit);
  }
  sql += " ORDER BY id DESC LIMIT ?3";
  std::vector<int64_t> ids;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(sql,
                            {filter.before_id, filter.owner, filter.limit, bits[0], id[0], like[0],
                             bits[1],          id[1],        like[1],      bits[2], id[2], like[2],
                             bits[3],          id[3],        like[3],      bits[4], id[4], like[4],
                             bits[5],          id[5],        like[5]},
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
