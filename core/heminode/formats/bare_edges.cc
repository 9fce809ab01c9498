#include "heminode/formats/bare_edges.h"

#include <algorithm>
#include <set>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "heminode/formats/rows.h"
#include "heminode/formats/text.h"

namespace heminode::internal {
namespace {

// Adds the keys of a dictionary such as {'weight': 2.5}.
void AddDictionaryKeys(absl::string_view dictionary, std::set<std::string>& keys) {
  for (size_t end = dictionary.find("':"); end != dictionary.npos; end = dictionary.find("':")) {
    const absl::string_view before = dictionary.substr(0, end);
    keys.emplace(before.substr(before.rfind('\'') + 1));
    dictionary.remove_prefix(end + 2);
  }
}

// Empty if the dictionary has none.
std::string KappaInDictionary(absl::string_view dictionary) {
  constexpr absl::string_view kKey = "'kappa':";
  const size_t key = dictionary.find(kKey);
  if (key == dictionary.npos) return "";
  absl::string_view value = dictionary.substr(key + kKey.size());
  // A comma before a digit is kept, so that "1,5" is not read as 1.
  value = absl::StripAsciiWhitespace(
      value.substr(0, std::min({value.find(", "), value.find(",'"), value.find('}')})));
  // NumPy 2 prints a number with its type.
  if (absl::StartsWith(value, "np.") && absl::ConsumeSuffix(&value, ")"))
    value.remove_prefix(value.find('(') + 1);
  return std::string(value);
}

bool LinksNumbers(const NodeRecord& row) { return ParseNumber(row.id) && ParseNumber(*row.parent); }

// Text that cannot be a link. A header of several columns is not a title.
bool IsTitleAboveLinks(const Row& row) {
  if (ParseNumber(row.cells.front())) return false;
  return row.cells.size() == 1 || (row.separator == ' ' && row.cells.size() > 2 &&
                                   (row.cells.size() > 3 || !ParseNumber(row.cells[2])));
}

// Two words can also be a title, or a header that is not known.
bool StartsWithOtherText(const std::vector<NodeRecord>& rows) {
  const NodeRecord& first = rows.front();
  return !ParseNumber(first.id) && !ParseNumber(*first.parent) &&
         std::all_of(rows.begin() + 1, rows.end(), LinksNumbers);
}

// pandas calls unnamed columns 0 and 1.
bool MayStartWithColumnNumbers(const std::vector<NodeRecord>& rows) {
  const auto holds_zero = [](const NodeRecord& row) { return row.id == "0" || row.parent == "0"; };
  return rows.front().parent == "0" && rows.front().id == "1" &&
         std::ranges::count_if(rows, holds_zero) == 1;
}

}  // namespace

std::optional<BareEdges> ParseBareEdges(absl::string_view text, Notes& notes) {
  BareEdges edges;
  std::set<std::string> keys;
  KappaColumn kappas = {"kappa"};
  size_t width = 0;
  size_t zeros_on_diagonal = 0;
  char separator = ' ';
  bool has_title = false;
  RowReader reader(text);
  for (Row row; reader.Next(row);) {
    if (row.comment) continue;
    const int64_t line = row.line;
    std::string kappa;
    if (const size_t brace = row.text.find('{');
        brace != row.text.npos && absl::EndsWith(row.text, "}")) {
      edges.from_networkx = true;
      AddDictionaryKeys(row.text.substr(brace), keys);
      kappa = KappaInDictionary(row.text.substr(brace));
      if (!RowReader(row.text.substr(0, brace)).Next(row) || row.cells.size() != 2) return {};
    }
    const std::vector<std::string>& cells = row.cells;
    if (edges.rows.empty() && IsTitleAboveLinks(row)) {
      has_title = true;
      continue;
    }
    if (width == 0) width = cells.size();
    if (cells.size() != width || (width != 2 && (width != 3 || !ParseNumber(cells[2])))) return {};
    const size_t index = edges.rows.size();
    if (index < width && ParseNumber(cells[index]) == 0) ++zeros_on_diagonal;
    if (cells[0].empty() || cells[1].empty() || (cells[0] == cells[1] && !edges.from_networkx)) {
      return {};
    }
    edges.rows.push_back({PlainId(cells[1]), PlainId(cells[0]), line});
    if (edges.from_networkx)
      kappas.cells.push_back(
          {*edges.rows.back().parent, edges.rows.back().id, std::move(kappa), line});
    separator = row.separator;
  }
  // Above names, such a row could be a link that is badly written.
  if (edges.rows.empty() || (has_title && !std::ranges::all_of(edges.rows, LinksNumbers)))
    return {};
  if (!edges.from_networkx) {
    const bool is_matrix = edges.rows.size() == width && zeros_on_diagonal == width;
    if (is_matrix || StartsWithOtherText(edges.rows)) return {};
    if (separator != ' ' && MayStartWithColumnNumbers(edges.rows)) {
      notes.warnings.emplace_back(
          "the first row was read as a link from 0 to 1; if it numbers the columns, replace it "
          "with the header 'parent,child'");
    }
  }
  if (width == 3) {
    notes.ignored.emplace_back("column 3");
    notes.warnings.emplace_back(
        "the file has no header, so each row was read as two nodes and a weight; add a header such "
        "as 'parent,child,weight' to confirm this");
  }
  notes.ignored.insert(notes.ignored.end(), keys.begin(), keys.end());
  if (keys.contains("kappa")) edges.kappas = std::move(kappas);
  return edges;
}

}  // namespace heminode::internal
