#include "heminode/formats/asc_parser.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "heminode/formats/asc_tokens.h"
#include "heminode/formats/text.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

bool IsBranchEnding(absl::string_view word) {
  return std::ranges::any_of(
      std::array{"Normal", "Incomplete", "High", "Low", "Generated", "Midpoint", "Origin"},
      [word](const char* ending) { return absl::EqualsIgnoreCase(word, ending); });
}

// As C libraries print them: "nan", "-inf", "1.#QNAN".
bool IsNotFinite(absl::string_view word) {
  if (absl::StartsWith(word, "-")) word.remove_prefix(1);
  return absl::EqualsIgnoreCase(word, "nan") || absl::EqualsIgnoreCase(word, "inf") ||
         absl::StartsWith(word, "1.#");
}

// Whether a list that starts with this token is a point. Properties and markers start with a name.
bool StartsPoint(const AscToken& token) {
  return token.kind == AscToken::kWord &&
         (!absl::ascii_isalpha(token.text.front()) || IsNotFinite(token.text));
}

std::optional<int32_t> TypeOfTag(const AscToken& token) {
  if (token.kind != AscToken::kWord) return std::nullopt;
  return absl::EqualsIgnoreCase(token.text, "CellBody") ? kSomaType : TypeNamed(token.text);
}

// Older files mark the soma only by its contour's name, such as "Cell Body" or "Soma 2".
bool NamesSoma(absl::string_view name) {
  std::string letters = absl::AsciiStrToLower(name);
  std::erase_if(letters, [](char c) { return !absl::ascii_isalpha(c); });
  return letters == "cellbody" || letters == "soma";
}

absl::Status NestedTooDeeply(int64_t line) {
  return FaultAt(line, "the parentheses are nested more than ", kMaxAscDepth,
                 " deep, which is the limit; check that each '(' has its ')'");
}

// For a token that cannot come next in the list that opened on `open_line`.
absl::Status UnexpectedToken(const AscToken& token, int64_t open_line) {
  if (token.kind == AscToken::kEnd) {
    return FaultAt(
        open_line,
        "a '(' is never closed; add its ')', or copy the file again if it was cut short");
  }
  if (token.kind == AscToken::kUnclosedString) {
    return FaultAt(token.line, "a string is never closed; add its '\"'");
  }
  return FaultAt(token.line, Quoted(token.text),
                 " does not belong here; remove it, or check the parentheses before it");
}

// Keeps its place in a list of open branches, not by recursion.
class AscParser {
 public:
  explicit AscParser(absl::string_view text) : tokens_(text) {}

  absl::StatusOr<AscContent> Parse() && {
    while (tokens_.next().kind != AscToken::kEnd) {
      const AscToken token = tokens_.Take();
      if (token.kind != AscToken::kOpen) return UnexpectedToken(token, token.line);
      HEMINODE_RETURN_IF_ERROR(ReadBlock(token.line));
    }
    return std::move(content_);
  }

 private:
  struct Branch {
    int64_t open_line = 0;  // Of its tree or its split.
    int32_t fork = -1;      // The point that it starts from.
    int32_t last = -1;      // Its last point, or `fork` while it has none.
    int64_t end_line = 0;   // Where a word or a split ended it; 0 until then.
    bool has_split = false;
  };

  // Each of these starts after a '(' on `open_line`, and reads through its ')'.

  absl::Status ReadBlock(int64_t open_line) {
    const AscToken head = tokens_.next();
    if (StartsPoint(head)) {
      return FaultAt(head.line,
                     "a point is outside any tree or contour; look for a ')' too many before it");
    }
    std::optional<int32_t> type = TypeOfTag(head);
    if (head.kind == AscToken::kWord && !type) return SkipList(open_line, /*in_tree=*/false);
    if (head.kind == AscToken::kString && NamesSoma(head.text)) type = kSomaType;
    if (head.kind == AscToken::kWord || head.kind == AscToken::kString) tokens_.Take();

    bool is_text = false;
    while (tokens_.next().kind == AscToken::kOpen) {
      AscTokens inside = tokens_;
      const int64_t line = inside.Take().line;
      const AscToken& name = inside.next();
      if (name.kind != AscToken::kWord || StartsPoint(name)) break;
      if (TypeOfTag(name)) type = TypeOfTag(name);
      is_text = is_text || name.text == "Font";
      tokens_ = inside;
      HEMINODE_RETURN_IF_ERROR(SkipList(line, /*in_tree=*/false));
    }
    if (type == kSomaType) return ReadSomaContour(open_line);
    if (type) return ReadTree(open_line, *type);
    if (head.kind == AscToken::kString) {
      content_.skipped.insert("contours");
    } else if (!is_text && tokens_.next().kind == AscToken::kOpen) {
      content_.untyped_trees.push_back(open_line);
    }
    return SkipList(open_line, /*in_tree=*/false);
  }

  absl::Status ReadSomaContour(int64_t open_line) {
    std::vector<Sample> contour;
    for (AscToken token = tokens_.Take(); token.kind != AscToken::kClose; token = tokens_.Take()) {
      if (token.kind != AscToken::kOpen) return UnexpectedToken(token, open_line);
      if (StartsPoint(tokens_.next())) {
        HEMINODE_ASSIGN_OR_RETURN(contour.emplace_back(), ReadPoint(token.line, kSomaType));
      } else {
        HEMINODE_RETURN_IF_ERROR(SkipList(token.line, /*in_tree=*/true));
      }
    }
    if (!contour.empty()) content_.soma_contours.push_back(std::move(contour));
    return absl::OkStatus();
  }

  absl::Status ReadTree(int64_t open_line, int32_t type) {
    for (std::vector<Branch> open = {{open_line}}; !open.empty();) {
      Branch& branch = open.back();
      const AscToken token = tokens_.Take();
      if (token.kind == AscToken::kOpen) {
        HEMINODE_RETURN_IF_ERROR(ReadInBranch(token.line, type, open));
      } else if (token.kind == AscToken::kClose) {
        DropRepeatedFork(branch);
        open.pop_back();
      } else if (token.kind == AscToken::kBar && open.size() > 1) {
        DropRepeatedFork(branch);
        branch = {branch.open_line, branch.fork, branch.fork};
      } else if (token.kind == AscToken::kSpineOpen) {
        HEMINODE_RETURN_IF_ERROR(SkipSpine(token.line));
      } else if (token.kind == AscToken::kWord && IsBranchEnding(token.text)) {
        branch.end_line = token.line;
      } else if (token.kind != AscToken::kString) {
        return UnexpectedToken(token, branch.open_line);
      }
    }
    return absl::OkStatus();
  }

  // A point, a marker or a property. For a split, it only opens the first branch.
  absl::Status ReadInBranch(int64_t open_line, int32_t type, std::vector<Branch>& open) {
    Branch& branch = open.back();
    const AscToken& first = tokens_.next();
    const bool is_point = StartsPoint(first);
    if (!is_point && (first.kind == AscToken::kWord || first.kind == AscToken::kString ||
                      first.kind == AscToken::kClose)) {
      return SkipList(open_line, /*in_tree=*/true);
    }
    if (branch.end_line != 0 && (is_point || !branch.has_split)) {
      return FaultAt(open_line, is_point ? "a point" : "a split",
                     " follows the end of its branch on line ", branch.end_line,
                     "; move it before that end, or start a new branch with '|'");
    }
    if (is_point) {
      HEMINODE_ASSIGN_OR_RETURN(const Sample point, ReadPoint(open_line, type));
      AddPoint(point, branch);
      return absl::OkStatus();
    }
    if (open.size() >= kMaxAscDepth) return NestedTooDeeply(open_line);
    DropRepeatedFork(branch);
    branch.end_line = open_line;
    branch.has_split = true;
    const int32_t fork = branch.last;
    open.push_back({open_line, fork, fork});
    return absl::OkStatus();
  }

  // (x y z diameter), and perhaps the tag of a tissue section, such as S1.
  absl::StatusOr<Sample> ReadPoint(int64_t open_line, int32_t type) {
    words_.clear();
    for (AscToken token = tokens_.Take(); token.kind != AscToken::kClose; token = tokens_.Take()) {
      if (token.kind == AscToken::kOpen)
        return UnexpectedToken({.kind = AscToken::kEnd}, open_line);
      if (token.kind != AscToken::kWord) return UnexpectedToken(token, open_line);
      words_.push_back(token.text);
    }
    // Between three or more words, a comma is a decimal mark.
    if (words_.size() < 3) {
      for (const absl::string_view word : std::exchange(words_, {})) {
        for (const absl::string_view part : absl::StrSplit(word, ',')) words_.push_back(part);
      }
    }
    if (const absl::string_view tag = words_.back();
        words_.size() > 3 && !tag.empty() && !StartsPoint({AscToken::kWord, tag})) {
      words_.pop_back();
    }
    if (words_.size() != 3 && words_.size() != 4) {
      return FaultAt(open_line, "a point has ", CountOf(std::ssize(words_), "value"),
                     "; give x, y, z and the diameter");
    }
    std::array<double, 4> values = {kNoLength, kNoLength, kNoLength, kNoLength};
    for (size_t i = 0; i < words_.size(); ++i) {
      if (const std::optional<double> value = ParseNumber(words_[i])) {
        values[i] = *value;
      } else if (!IsNotFinite(words_[i])) {
        return FaultAt(open_line, Quoted(words_[i]),
                       " is not a number; a point has x, y, z and the diameter");
      }
    }
    return Sample{{values[0], values[1], values[2]}, values[3], type, open_line};
  }

  // A '|' in a marker means that it has swallowed branches, so that is an error `in_tree`.
  absl::Status SkipList(int64_t open_line, bool in_tree) {
    const bool is_named = tokens_.next().kind == AscToken::kWord && tokens_.next().text != "Color";
    for (int depth = 1; depth > 0;) {
      const AscToken token = tokens_.Take();
      if (token.kind == AscToken::kOpen) {
        if (++depth > kMaxAscDepth) return NestedTooDeeply(token.line);
        if (is_named && depth == 2 && StartsPoint(tokens_.next()))
          content_.skipped.insert("markers");
      } else if (token.kind == AscToken::kClose) {
        --depth;
      } else if (token.kind == AscToken::kEnd || token.kind == AscToken::kUnclosedString ||
                 (in_tree && token.kind == AscToken::kBar)) {
        return UnexpectedToken(token, open_line);
      }
    }
    return absl::OkStatus();
  }

  absl::Status SkipSpine(int64_t open_line) {
    content_.skipped.insert("spines");
    for (AscToken token = tokens_.Take(); token.kind != AscToken::kSpineClose;
         token = tokens_.Take()) {
      if (token.kind == AscToken::kOpen) {
        HEMINODE_RETURN_IF_ERROR(SkipList(token.line, /*in_tree=*/false));
      } else if (token.kind != AscToken::kWord && token.kind != AscToken::kString) {
        return FaultAt(open_line, "a spine's '<' is never closed; add its '>'");
      }
    }
    return absl::OkStatus();
  }

  // Many files start each branch by repeating its fork. The repeat matters only for its diameter.
  void AddPoint(const Sample& point, Branch& branch) {
    if (branch.last == branch.fork && branch.fork >= 0) {
      const Sample& fork = content_.points[branch.fork];
      if (point.centre == fork.centre && point.diameter == fork.diameter) return;
    }
    content_.parents.push_back(
        std::exchange(branch.last, static_cast<int32_t>(content_.points.size())));
    content_.points.push_back(point);
  }

  // A branch that only repeats its fork is no branch. This is called once it has all its points.
  void DropRepeatedFork(Branch& branch) {
    if (branch.has_split || branch.fork < 0 || branch.last == branch.fork ||
        content_.parents[branch.last] != branch.fork ||
        content_.points[branch.last].centre != content_.points[branch.fork].centre) {
      return;
    }
    content_.points.pop_back();
    content_.parents.pop_back();
    branch.last = branch.fork;
  }

  AscTokens tokens_;
  AscContent content_;
  std::vector<absl::string_view> words_;  // Of one point.
};

}  // namespace

absl::StatusOr<AscContent> ParseAsc(absl::string_view text) { return AscParser(text).Parse(); }

}  // namespace heminode::internal
