#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "heminode/formats/forest.h"
#include "heminode/formats/readers.h"
#include "heminode/formats/records.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

constexpr absl::string_view kNewickDelimiters = "()[],:; \t\n\v\f";

// Where the first line that opens a tree starts; npos if none does. Any above it are a title.
size_t NewickStart(absl::string_view text) {
  int titles = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
    absl::string_view rest = absl::StripLeadingAsciiWhitespace(line);
    if (absl::StartsWith(rest, "#")) continue;
    if (absl::StartsWith(rest, "[") && absl::StrContains(rest, ']')) {
      rest = absl::StripLeadingAsciiWhitespace(rest.substr(rest.find(']') + 1));
    }
    if (absl::StartsWith(rest, "(")) return line.data() - text.data();
    if (++titles > 20) break;
  }
  return text.npos;
}

struct NewickNode {
  int32_t parent = -1;
  int64_t line = 0;
  bool inner = false;
  bool has_length = false;
  std::string label = {};
};

// Keeps its place by parent links, not by recursion, so any depth is safe.
class NewickParser {
 public:
  NewickParser(absl::string_view text, size_t start) : rest_(text) { Skip(start); }

  bool AtEnd() const { return rest_.empty(); }

  // Reads the next tree. Unless `more_may_follow`, it must be the last.
  absl::StatusOr<std::vector<NewickNode>> Parse(bool more_may_follow) {
    const bool is_first = !std::exchange(started_, true);
    nodes_.clear();
    for (int32_t open = -1;;) {
      HEMINODE_RETURN_IF_ERROR(SkipBlanks());
      auto node = static_cast<int32_t>(nodes_.size());
      nodes_.push_back({.parent = open, .line = line_, .inner = Take('(')});
      if (nodes_.back().inner) {
        open = node;
        continue;
      }
      HEMINODE_RETURN_IF_ERROR(ReadLabelAndLength(nodes_[node]));
      while (open >= 0 && Take(')')) {
        node = std::exchange(open, nodes_[open].parent);
        HEMINODE_RETURN_IF_ERROR(ReadLabelAndLength(nodes_[node]));
      }
      if (open < 0) break;
      if (rest_.empty() || rest_.front() == ';') {
        return FaultAt(nodes_[open].line, "a '(' is never closed; add its ')'");
      }
      if (!Take(',')) {
        return FaultAt(line_, "expected ',' or ')' before ", Upcoming(),
                       "; put a name that holds spaces or punctuation in single quotes");
      }
    }
    const bool ended = Take(';');
    HEMINODE_RETURN_IF_ERROR(SkipBlanks());
    if (!is_first && !ended && nodes_.size() == 1) {
      return FaultAt(nodes_.front().line, Quoted(nodes_.front().label),
                     " follows a tree, but is not one; remove it, or put it in [brackets]");
    }
    if (ended && more_may_follow) HEMINODE_RETURN_IF_ERROR(SkipToNextTree());
    if (rest_.empty() || (ended && more_may_follow)) return std::move(nodes_);
    if (more_may_follow && rest_.front() == '(') {
      return FaultAt(line_, Upcoming(),
                     " follows the tree, which makes two roots; end each tree with ';'");
    }
    if (ended || rest_.front() == ',' || rest_.front() == '(') {
      return FaultAt(line_, Upcoming(), " follows the tree, which makes two roots; keep one tree ",
                     "in a file, inside one pair of parentheses");
    }
    return FaultAt(line_, "expected ';' before ", Upcoming(),
                   "; check the parentheses, and put a name that holds spaces in single quotes");
  }

 private:
  absl::string_view Skip(size_t count) {
    const absl::string_view skipped = rest_.substr(0, count);
    line_ += std::ranges::count(skipped, '\n');
    rest_.remove_prefix(skipped.size());
    return skipped;
  }

  bool Take(char c) { return !rest_.empty() && rest_.front() == c && !Skip(1).empty(); }

  std::string Upcoming() const { return Quoted(rest_.substr(0, rest_.find('\n'))); }

  // Also skips comments.
  absl::Status SkipBlanks() {
    while (true) {
      Skip(rest_.find_first_not_of(" \t\n\v\f"));
      if (!Take('[')) return absl::OkStatus();
      const size_t end = rest_.find(']');
      if (end == rest_.npos) return FaultAt(line_, "a comment is never closed; add its ']'");
      Skip(end + 1);
    }
  }

  // Skips spare semicolons, and comment lines.
  absl::Status SkipToNextTree() {
    while (!rest_.empty() && (rest_.front() == ';' || rest_.front() == '#')) {
      Skip(rest_.front() == ';' ? 1 : rest_.find('\n'));
      HEMINODE_RETURN_IF_ERROR(SkipBlanks());
    }
    return absl::OkStatus();
  }

  absl::Status ReadLabelAndLength(NewickNode& node) {
    HEMINODE_RETURN_IF_ERROR(SkipBlanks());
    if (const char quote = rest_.empty() ? ' ' : rest_.front(); quote == '\'' || quote == '"') {
      // A doubled quote stands for itself.
      for (Skip(1); true; node.label.push_back(quote)) {
        const size_t end = rest_.find_first_of(std::string{quote, '\n'});
        if (end == rest_.npos || rest_[end] != quote) {
          return FaultAt(line_, "a quoted name is never closed; add its quote");
        }
        absl::StrAppend(&node.label, Skip(end));
        Skip(1);
        if (!Take(quote)) break;
      }
    } else {
      node.label = PlainId(Skip(rest_.find_first_of(kNewickDelimiters)));
    }
    if (!node.label.empty()) node.line = line_;
    HEMINODE_RETURN_IF_ERROR(SkipBlanks());
    while (Take(':')) {
      HEMINODE_RETURN_IF_ERROR(SkipBlanks());
      const absl::string_view length = Skip(rest_.find_first_of(kNewickDelimiters));
      node.has_length |= !length.empty();
      if (!length.empty() && !ParseNumber(length)) {
        return FaultAt(line_, "the branch length ", Quoted(length),
                       " is not a number; put a name that holds ':' in single quotes");
      }
      HEMINODE_RETURN_IF_ERROR(SkipBlanks());
    }
    return absl::OkStatus();
  }

  absl::string_view rest_;
  int64_t line_ = 1;
  bool started_ = false;
  std::vector<NewickNode> nodes_;
};

bool IsOneValue(absl::string_view label) { return ParseNumber(label).has_value(); }

// As IQ-TREE writes the results of several tests: "90/99" or "85.2/0.99/100". One may be missing.
bool IsSeveralValues(absl::string_view label) {
  const std::vector<absl::string_view> values = absl::StrSplit(label, '/', absl::SkipEmpty());
  return absl::StrContains(label, '/') && std::ranges::all_of(values, IsOneValue);
}

// Values on inner nodes are support values, not names, if one of them occurs twice in the tree.
bool DropSupportValues(std::vector<NewickNode>& nodes, bool (*is_value)(absl::string_view)) {
  absl::flat_hash_map<std::string, int> uses;
  for (const NewickNode& node : nodes) ++uses[node.label];
  if (std::ranges::none_of(nodes, [&](const NewickNode& node) {
        return node.inner && is_value(node.label) && uses[node.label] > 1;
      })) {
    return false;
  }
  for (NewickNode& node : nodes) {
    if (node.inner && is_value(node.label)) node.label.clear();
  }
  return true;
}

// The second node called "tip" becomes "tip_2", and so on.
void NumberRepeatedNames(std::vector<NewickNode>& nodes, Notes& notes) {
  absl::flat_hash_set<std::string> taken;
  for (const NewickNode& node : nodes) taken.insert(node.label);
  absl::flat_hash_map<std::string, int> uses;
  std::string example;
  for (NewickNode& node : nodes) {
    // In extended Newick, a repeated "#H1" is one node with two parents, which must be refused.
    if (node.label.empty() || absl::StrContains(node.label, '#')) continue;
    int& number = uses[node.label];
    if (++number == 1) continue;
    while (!taken.insert(absl::StrCat(node.label, "_", number)).second) ++number;
    absl::StrAppend(&node.label, "_", number);
    if (example.empty()) example = node.label;
  }
  if (!example.empty())
    notes.remarks.push_back("repeated names were numbered, as " + Quoted(example));
}

// Names each by its position in the file, with an 'n' in front if other nodes have names.
void NameTheUnnamed(std::vector<NewickNode>& nodes) {
  absl::flat_hash_set<std::string> taken;
  for (const NewickNode& node : nodes) {
    if (!node.label.empty()) taken.insert(node.label);
  }
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (!nodes[i].label.empty()) continue;
    nodes[i].label = absl::StrCat(taken.empty() ? "" : "n", i);
    while (taken.contains(nodes[i].label)) nodes[i].label.push_back('_');
  }
}

absl::StatusOr<NamedTree> TreeOfNewickNodes(std::vector<NewickNode> nodes,
                                            const ImportOptions& options, Notes& notes) {
  notes.format = "Newick";
  if (std::ranges::any_of(nodes, &NewickNode::has_length))
    notes.ignored.emplace_back("branch lengths");
  const bool had_single_values = DropSupportValues(nodes, IsOneValue);
  if (DropSupportValues(nodes, IsSeveralValues) || had_single_values) {
    notes.ignored.emplace_back("support values");
  }
  NumberRepeatedNames(nodes, notes);
  NameTheUnnamed(nodes);
  std::vector<NodeRecord> records;
  for (const NewickNode& node : nodes) {
    records.push_back({.id = node.label, .line = node.line});
    if (node.parent >= 0) records.back().parent = nodes[node.parent].label;
  }
  return AssembleTree(std::move(records), options.root, notes);
}

// A tree of one node, which has no parentheses.
bool IsLoneNode(absl::string_view text) {
  text = absl::StripAsciiWhitespace(text);
  return absl::EndsWith(text, ";") &&
         (absl::StartsWith(text, "'") ||
          text.find_first_of(kNewickDelimiters) == text.size() - 1) &&
         !absl::StrContains(text, '\n');
}

absl::StatusOr<size_t> FirstTreeStart(absl::string_view text) {
  const size_t start = NewickStart(text);
  if (start != text.npos) return start;
  if (absl::StrContains(text, ';')) return 0;
  return FaultAt(1, "the file holds no Newick tree; one looks like ((a,b)c,d)root;");
}

// Moves `start` back over trees of one node, which would otherwise pass for a title.
size_t IncludeLoneNodes(absl::string_view text, size_t start) {
  size_t first = start;
  for (const absl::string_view line :
       absl::StrSplit(text.substr(0, start), '\n', absl::SkipWhitespace())) {
    if (absl::StartsWith(line, "#")) continue;
    first = IsLoneNode(line) && line != ";" ? std::min<size_t>(first, line.data() - text.data())
                                            : start;
  }
  // Above a single tree, a word is more likely to be a title.
  const bool is_title = first < start && !absl::ascii_isdigit(text[first]) &&
                        NewickParser(text, start).Parse(/*more_may_follow=*/false).ok();
  return is_title ? start : first;
}

}  // namespace

bool LooksLikeNewick(absl::string_view text) {
  return NewickStart(text) != text.npos || IsLoneNode(text);
}

absl::StatusOr<NamedTree> ReadNewick(absl::string_view text, const ImportOptions& options,
                                     Notes& notes) {
  HEMINODE_ASSIGN_OR_RETURN(const size_t start, FirstTreeStart(text));
  HEMINODE_ASSIGN_OR_RETURN(std::vector<NewickNode> nodes,
                            NewickParser(text, start).Parse(/*more_may_follow=*/false));
  return TreeOfNewickNodes(std::move(nodes), options, notes);
}

absl::Status ReadNewickTrees(
    absl::string_view text, const ImportOptions& options,
    absl::FunctionRef<absl::Status(NamedTree, Notes, int64_t number)> take) {
  HEMINODE_ASSIGN_OR_RETURN(const size_t start, FirstTreeStart(text));
  NewickParser parser(text, IncludeLoneNodes(text, start));
  for (int64_t number = 1; number == 1 || !parser.AtEnd(); ++number) {
    HEMINODE_ASSIGN_OR_RETURN(std::vector<NewickNode> nodes,
                              parser.Parse(/*more_may_follow=*/true));
    const bool is_alone = number == 1 && parser.AtEnd();
    const int64_t line = nodes.front().line;
    Notes notes;
    absl::StatusOr<NamedTree> named = TreeOfNewickNodes(std::move(nodes), options, notes);
    if (!named.ok()) {
      const absl::string_view message = named.status().message();
      return is_alone || absl::StartsWith(message, "line ")
                 ? named.status()
                 : FaultAt(line, "in tree ", number, ", ", message);
    }
    HEMINODE_RETURN_IF_ERROR(take(*std::move(named), std::move(notes), is_alone ? 0 : number));
  }
  return absl::OkStatus();
}

}  // namespace heminode::internal
