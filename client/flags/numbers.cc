#include "client/flags/numbers.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "heminode/status_macros.h"
#include "heminode/text/utf8.h"

namespace heminode::client {
namespace {

absl::StatusOr<double> ParseProbability(std::string_view text) {
  const size_t slash = text.find('/');
  if (slash == std::string_view::npos) return ParseNumber(text);
  HEMINODE_ASSIGN_OR_RETURN(const double numerator, ParseNumber(text.substr(0, slash)));
  HEMINODE_ASSIGN_OR_RETURN(const double denominator, ParseNumber(text.substr(slash + 1)));
  if (denominator == 0 || !std::isfinite(numerator / denominator)) {
    return absl::InvalidArgumentError(absl::StrCat(Quoted(text), " is not a finite number"));
  }
  return numerator / denominator;
}

}  // namespace

absl::StatusOr<double> ParseNumber(std::string_view text) {
  double value = 0;
  if (!absl::SimpleAtod(std::string(text), &value)) {
    return absl::InvalidArgumentError(
        text.empty() ? "a number is missing" : absl::StrCat(Quoted(text), " is not a number"));
  }
  if (!std::isfinite(value)) {
    return absl::InvalidArgumentError(absl::StrCat(Quoted(text), " is not a finite number"));
  }
  return value;
}

absl::StatusOr<int64_t> ParseInteger(std::string_view text, int64_t least, int64_t most) {
  int64_t value = 0;
  if (!absl::SimpleAtoi(std::string(text), &value) || value < least || value > most) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s is not a whole number from %d to %d", Quoted(text), least, most));
  }
  return value;
}

absl::StatusOr<std::vector<int32_t>> ParseParents(std::string_view text) {
  std::string list(absl::StripAsciiWhitespace(std::string(text)));
  if (list.starts_with('[') && list.ends_with(']')) list = list.substr(1, list.size() - 2);
  std::vector<int32_t> parents;
  for (const auto item : absl::StrSplit(list, ',')) {
    const size_t before = parents.size();
    for (const auto word : absl::StrSplit(item, absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty())) {
      int32_t parent = 0;
      if (!absl::SimpleAtoi(word, &parent)) {
        return absl::InvalidArgumentError(
            absl::StrFormat("the parent of node %d is %s, which is not a node's number",
                            parents.size(), Quoted(std::string(word))));
      }
      parents.push_back(parent);
    }
    if (parents.size() == before) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "the parent of node %d is missing; give a list such as -1,0,0", parents.size()));
    }
  }
  return parents;
}

absl::StatusOr<std::vector<std::vector<double>>> ParseBranching(std::string_view text) {
  const std::vector<std::string> generations = absl::StrSplit(std::string(text), ';');
  std::vector<std::vector<double>> branching;
  for (const std::string& generation : generations) {
    std::vector<double>& pmf = branching.emplace_back();
    for (const auto item : absl::StrSplit(generation, ',')) {
      const absl::StatusOr<double> probability = ParseProbability(std::string(item));
      if (!probability.ok()) {
        return absl::InvalidArgumentError(absl::StrFormat(
            "in generation %d, %s", branching.size() - 1, probability.status().message()));
      }
      pmf.push_back(*probability);
    }
  }
  return branching;
}

std::string Quoted(std::string_view text) {
  constexpr size_t kLongest = 60;
  return absl::StrCat("'", std::string(internal::Utf8Prefix(text, kLongest)),
                      text.size() > kLongest ? "...'" : "'");
}

absl::Status AboutFlag(std::string_view flag, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat("--", std::string(flag), ": ", status.message())};
}

}  // namespace heminode::client
