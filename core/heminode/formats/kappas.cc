#include "heminode/formats/kappas.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/match.h"
#include "heminode/formats/header.h"
#include "heminode/formats/records.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// As in "1,250".
bool MayMarkThousands(absl::string_view text, char mark) {
  const size_t at = text.find(mark);
  return at >= 1 && at <= 3 && text.size() == at + 4 && text.front() != '0' &&
         IsDigits(text.substr(0, at)) && IsDigits(text.substr(at + 1));
}

// The characters that could separate thousands, given how the column's other numbers are written.
std::string DoubtfulMarks(const KappaColumn& column) {
  const auto is_decimal_mark = [&column](char mark) {
    return std::ranges::any_of(column.cells, [mark](const KappaCell& cell) {
      return absl::StrContains(cell.text, mark) && !MayMarkThousands(cell.text, mark) &&
             ParseNumber(cell.text);
    });
  };
  if (is_decimal_mark(',')) return ".";
  // Semicolons separate the cells in the countries that write 1250 as "1.250".
  const bool dot_is_doubtful = column.separator == ';' && !is_decimal_mark('.') &&
                               std::ranges::any_of(column.cells, IsDigits, &KappaCell::text);
  return dot_is_doubtful ? ",." : ",";
}

absl::StatusOr<double> ParseKappa(const KappaCell& cell, absl::string_view doubtful_marks) {
  const auto fault = [&cell](const auto&... pieces) {
    return FaultAt(cell.line, "the link of ", Quoted(cell.one_end), " and ", Quoted(cell.other_end),
                   pieces...);
  };
  if (cell.text.empty()) return fault(" has no kappa; give it one, in mS/cm2");
  const std::optional<double> kappa = ParseNumber(cell.text);
  if (!kappa || *kappa <= 0) {
    return fault(" has the kappa ", Quoted(cell.text), "; give a finite number above 0, in mS/cm2");
  }
  for (const char mark : doubtful_marks) {
    if (!MayMarkThousands(cell.text, mark)) continue;
    return fault(" has the kappa ", Quoted(cell.text), ", which could mean ", *kappa, " or ",
                 *kappa * 1000, "; remove the separator of thousands, or add a decimal place");
  }
  return *kappa;
}

}  // namespace

std::optional<size_t> FindKappaColumn(const Row& header) {
  Row spelled = header;
  for (std::string& name : spelled.cells) {
    if (constexpr absl::string_view kLetter = "κ"; absl::StartsWith(name, kLetter)) {
      name.replace(0, kLetter.size(), "kappa");
    }
  }
  // Of "cm²", only the "cm" is compared.
  for (const char* unit : {"", "mscm2", "mscm", "mspercm2"}) {
    if (const auto column = FindColumn(spelled, {"kappa", "linkkappa"}, unit)) return column;
  }
  return std::nullopt;
}

absl::StatusOr<std::vector<double>> KappasOfLinks(const KappaColumn& column,
                                                  const NamedTree& named) {
  const std::vector<int32_t>& parents = named.tree.parents();
  absl::flat_hash_map<absl::string_view, int32_t> nodes(parents.size());
  for (const std::string& name : named.names) nodes.try_emplace(name, nodes.size());

  const std::string doubtful_marks = DoubtfulMarks(column);
  std::vector<double> kappas(parents.size());
  std::vector<int64_t> lines(parents.size());  // 0 until the node's link is found.
  for (const KappaCell& cell : column.cells) {
    const auto one = nodes.find(cell.one_end);
    const auto other = nodes.find(cell.other_end);
    if (one == nodes.end() || other == nodes.end()) continue;
    const bool one_is_child = parents[one->second] == other->second;
    if (!one_is_child && parents[other->second] != one->second) continue;
    const int32_t child = one_is_child ? one->second : other->second;
    HEMINODE_ASSIGN_OR_RETURN(const double kappa, ParseKappa(cell, doubtful_marks));
    if (lines[child] != 0 && kappas[child] != kappa) {
      return FaultAt(cell.line, "the link of ", Quoted(cell.one_end), " and ",
                     Quoted(cell.other_end), " has another kappa on line ", lines[child],
                     "; give both directions the same one");
    }
    kappas[child] = kappa;
    lines[child] = cell.line;
  }

  // Only the merging of samples makes a link that is not a row.
  for (int32_t node = 0; node < std::ssize(parents); ++node) {
    if (parents[node] < 0 || lines[node] != 0) continue;
    const auto row = std::ranges::find(column.cells, named.names[node], &KappaCell::one_end);
    return FaultAt(row == column.cells.end() ? 1 : row->line, "the link of ",
                   Quoted(named.names[node]), " and ", Quoted(named.names[parents[node]]),
                   " is not one row of the table, so it has no kappa of its own; make every sample "
                   "a node with "
                   "--keep-samples (keep_samples= in Python)");
  }
  return kappas;
}

}  // namespace heminode::internal
