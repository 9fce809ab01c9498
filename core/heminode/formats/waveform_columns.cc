#include "heminode/formats/waveform_columns.h"

#include <algorithm>
#include <initializer_list>
#include <span>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"

namespace heminode::internal {
namespace {

using NameWords = std::vector<std::string>;

bool IsAmong(absl::string_view word, std::initializer_list<absl::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

// In lower case, split at punctuation and, if asked, where a capital follows a small letter. Other
// characters stay, so that a micro sign that was lost in a conversion does not leave a plain "s".
NameWords WordsOfName(absl::string_view name, bool at_capitals = true) {
  constexpr size_t kLongestName = 300;
  const std::string text =
      absl::StrReplaceAll(name.substr(0, kLongestName),
                          {{"µ", "u"}, {"μ", "u"}, {"\\mu", "u"}, {"（", "("}, {"）", ")"}});
  NameWords words;
  char previous = ' ';
  const auto is_letter = [](char c) {
    return absl::ascii_isalnum(c) || !absl::ascii_isascii(c) || c == '?';
  };
  for (const char c : text) {
    if (is_letter(c)) {
      const bool capital = at_capitals && absl::ascii_islower(previous) && absl::ascii_isupper(c);
      if (!is_letter(previous) || capital) words.emplace_back();
      words.back().push_back(absl::ascii_tolower(c));
    }
    previous = c;
  }
  return words;
}

std::optional<TimeUnit> TimeUnitOfWord(absl::string_view word) {
  const auto is_second = [](absl::string_view rest) {
    return IsAmong(rest, {"s", "sec", "secs", "second", "seconds", "sek", "sekunden", "secondes",
                          "seg", "segundos"});
  };
  const auto has_prefix = [&](absl::string_view prefix) {
    return absl::StartsWith(word, prefix) && is_second(word.substr(prefix.size()));
  };
  if (is_second(word)) return TimeUnit{"s", 1000};
  if (has_prefix("m") || has_prefix("milli") || word == "millis") return TimeUnit{"ms", 1};
  if (has_prefix("u") || has_prefix("micro") || word == "micros") return TimeUnit{"us", 1e-3};
  return std::nullopt;
}

// Any word that is not known spoils the unit, since it may be a factor, as in "10 ms".
std::optional<TimeUnit> TimeUnitOfWords(std::span<const std::string> words) {
  std::string joined;
  for (const std::string& word : words) {
    if (!IsAmong(word, {"in", "en", "is", "unit", "units", "elapsed", "since", "from", "start",
                        "onset", "stamp", "point", "points", "axis", "rel", "relative"})) {
      joined += word;
    }
  }
  return TimeUnitOfWord(joined);
}

bool IsTimeWord(absl::string_view word) {
  return IsAmong(word, {"time", "times", "timestamp", "timestamps", "timepoint", "zeit", "temps",
                        "tiempo", "tempo", "tijd", "tid", "czas"});
}

std::optional<TimeUnit> TimeUnitInBrackets(absl::string_view name) {
  const size_t open = name.find_first_of("([{");
  if (open == name.npos || std::ranges::any_of(name, absl::ascii_isdigit)) return std::nullopt;
  return TimeUnitNamed(name.substr(open));
}

struct TimeName {
  std::optional<TimeUnit> unit;
  bool starts_with_time = true;
};

std::optional<TimeName> ParseTimeName(absl::string_view name) {
  const NameWords words = WordsOfName(name);
  if (words.empty()) return std::nullopt;
  // Later in a name, "t" is an argument, as in "s(t)".
  const auto word = words[0] == "t" ? words.begin() : std::ranges::find_if(words, IsTimeWord);
  if (word != words.end()) {
    const std::optional<TimeUnit> unit = TimeUnitOfWords({word + 1, words.end()});
    return TimeName{unit ? unit : TimeUnitInBrackets(name), word == words.begin()};
  }
  // Written as one word. "ts" is short for "timestamp", so it gives no unit.
  for (const absl::string_view prefix : {"time", "t"}) {
    absl::string_view rest = words[0];
    if (words.size() > 1 || !absl::ConsumePrefix(&rest, prefix)) continue;
    if (rest == "s") return TimeName{};
    if (const std::optional<TimeUnit> unit = TimeUnitOfWord(rest)) return TimeName{unit};
  }
  return std::nullopt;
}

// pandas and R leave the name empty, and give it one of the first few when they read it back.
bool NamesRowNumbers(absl::string_view name) {
  const std::string joined = absl::StrJoin(WordsOfName(name), "");
  return name == "X" || name == "...1" || absl::StartsWith(joined, "unnamed") ||
         IsAmong(joined, {"", "level0", "index", "idx", "row", "id", "no", "nr", "n", "sample"});
}

}  // namespace

std::optional<TimeUnit> TimeUnitNamed(absl::string_view text) {
  return TimeUnitOfWords(WordsOfName(text));
}

std::optional<TimeColumn> FindTimeColumn(const std::vector<std::string>& names) {
  std::optional<TimeColumn> best;
  int best_rank = -1;
  for (size_t index = 0; index < names.size(); ++index) {
    const std::optional<TimeName> name = ParseTimeName(names[index]);
    if (!name) continue;
    const int rank = (name->starts_with_time ? 2 : 0) + (name->unit ? 1 : 0);
    if (rank > best_rank) best = TimeColumn{index, name->unit};
    best_rank = std::max(best_rank, rank);
  }
  if (best) return best;
  const auto first = std::ranges::find_if_not(names, NamesRowNumbers);
  if (first == names.end()) return std::nullopt;
  std::optional<TimeUnit> unit = TimeUnitNamed(*first);
  if (!unit) unit = TimeUnitInBrackets(*first);
  if (!unit && absl::StartsWithIgnoreCase(*first, "x_")) unit = TimeUnitNamed(first->substr(2));
  if (!unit) return std::nullopt;
  return TimeColumn{static_cast<size_t>(first - names.begin()), unit};
}

std::vector<size_t> FindValueColumns(const std::vector<std::string>& names, size_t time_column) {
  std::vector<size_t> all, stimuli, values;
  for (size_t index = 0; index < names.size(); ++index) {
    const std::string& name = names[index];
    const std::optional<TimeName> time = ParseTimeName(name);
    // After the time, a name such as "X" or "sample" is more likely to mean the value.
    const bool numbers_rows = name.empty() || (index < time_column && NamesRowNumbers(name));
    if (index == time_column || numbers_rows || (time && time->unit)) continue;
    all.push_back(index);
    const NameWords words = WordsOfName(name);
    if (words.empty()) continue;
    if (IsAmong(words[0], {"stimulus", "stim"})) stimuli.push_back(index);
    if (IsAmong(words[0], {"value", "values", "current", "amplitude", "signal", "waveform"})) {
      values.push_back(index);
    }
  }
  if (!stimuli.empty()) return stimuli;
  return values.size() == 1 ? values : all;
}

bool NamesOtherValueUnit(absl::string_view name) {
  const NameWords words = WordsOfName(name, /*at_capitals=*/false);
  const auto has = [&](absl::string_view start) {
    return std::ranges::any_of(words, [&](auto& word) { return absl::StartsWith(word, start); });
  };
  if (has("ua") && has("cm")) return false;
  // A name of one letter, such as "A" or "V", need not be a unit.
  return std::ranges::any_of(words, [&](const std::string& word) {
    return IsAmong(word, {"pa", "na", "ua", "ma", "mv", "uv", "mm", "um", "nm", "mn", "kpa"}) ||
           (&word != words.data() && IsAmong(word, {"a", "v", "n"}));
  });
}

bool MentionsSeconds(absl::string_view text) {
  return std::ranges::any_of(WordsOfName(text, /*at_capitals=*/false), [](const std::string& word) {
    const std::optional<TimeUnit> unit = TimeUnitOfWord(word);
    return unit && unit->name == "s";
  });
}

std::vector<std::string> JoinUnitsToNames(const std::vector<std::string>& words) {
  std::vector<std::string> names;
  bool in_brackets = false;
  bool unit_follows = false;
  for (const std::string& word : words) {
    const bool opens = word.find_first_of("([{") == 0;
    const bool links = word == "in" || word == "/";
    const auto completes_time = [&] {
      const std::optional<TimeName> time = ParseTimeName(names.back());
      // "t s" names the time and s(t).
      return time && !time->unit && TimeUnitNamed(word) && words.size() > 2;
    };
    if (!names.empty() && (in_brackets || unit_follows || opens || links || completes_time())) {
      absl::StrAppend(&names.back(), " ", word);
    } else {
      names.push_back(word);
    }
    const size_t bracket = word.find_last_of("([{}])");
    if (bracket != word.npos) in_brackets = absl::StrContains("([{", word[bracket]);
    unit_follows = links;
  }
  return names;
}

}  // namespace heminode::internal
