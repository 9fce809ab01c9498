#include "heminode/formats/units.h"

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <numeric>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "heminode/formats/text.h"

namespace heminode::internal {
namespace {

constexpr size_t kPreambleBytesRead = 1 << 14;
constexpr char kConvert[] = "convert the coordinates and sizes to micrometres";

struct SizeRange {
  double least = 0;
  double most = 0;

  bool Holds(double size) const { return size >= least && size <= most; }
};

// In µm. Axons are from about 0.1 to 20 µm wide, so a factor of 1000 takes them out of the wider
// range. docs/tree-files.md lists these.
constexpr SizeRange kPossibleDiameter = {0.05, 99};
constexpr SizeRange kUsualDiameter = {0.1, 30};
constexpr SizeRange kUsualNodeDiameter = {0.05, 200};
constexpr SizeRange kPossibleLengthPerTip = {0.1, 1e5};
constexpr SizeRange kUsualLengthPerTip = {2, 1e4};

using Words = std::vector<std::string>;

// The runs of letters, in lower case, and the numbers.
Words WordsOf(absl::string_view line) {
  const std::string plain =
      absl::AsciiStrToLower(absl::StrReplaceAll(line, {{"\u00b5", "u"}, {"\u03bc", "u"}}));
  Words words;
  for (auto at = plain.begin();
       (at = std::find_if(at, plain.end(), absl::ascii_isalnum)) != plain.end();) {
    const bool letters = absl::ascii_isalpha(*at);
    const auto end = std::find_if_not(at, plain.end(), [letters](char c) {
      return letters ? absl::ascii_isalpha(c) : absl::ascii_isdigit(c) || c == '.';
    });
    words.emplace_back(at, end);
    at = end;
  }
  return words;
}

bool IsAnyOf(absl::string_view word, std::initializer_list<absl::string_view> choices) {
  return std::ranges::find(choices, word) != choices.end();
}

bool IsMicrometres(absl::string_view word) {
  return word == "um" || absl::StartsWith(word, "micron") || absl::StartsWith(word, "micromet");
}

// Empty for micrometres, and for a word that is not a unit.
absl::string_view OtherUnit(absl::string_view word) {
  if (word == "nm" || absl::StartsWith(word, "nanomet")) return "nanometres";
  if (word == "mm" || absl::StartsWith(word, "millimet")) return "millimetres";
  if (word == "cm" || absl::StartsWith(word, "centimet")) return "centimetres";
  if (IsAnyOf(word, {"m", "meter", "meters", "metre", "metres"})) return "metres";
  if (IsAnyOf(word, {"voxel", "voxels"})) return "voxels";
  return IsAnyOf(word, {"px", "pixel", "pixels"}) ? "pixels" : "";
}

// The unit other than micrometres in "units: 8 nm", "coordinates are in voxels" or "x (nm)".
std::string StatedUnit(const Words& words) {
  for (size_t at = 0; at < words.size(); ++at) {
    const bool after_unit = IsAnyOf(words[at], {"unit", "units"});
    if (!after_unit && !IsAnyOf(words[at], {"coordinates", "positions", "lengths", "x", "z",
                                            "radius", "radii", "diameter", "diameters"})) {
      continue;
    }
    size_t next = at + 1;
    while (next < words.size() && IsAnyOf(words[next], {"are", "is", "given", "in", "of"})) ++next;
    const std::optional<double> factor =
        after_unit && next < words.size() ? ParseNumber(words[next]) : std::nullopt;
    if (factor) ++next;
    if (next == words.size()) break;
    // After the last coordinate, a lone "m" may name another column.
    if (words[next] == "m" && next == at + 1 && !after_unit && words[at] != "x") continue;
    if (!OtherUnit(words[next]).empty()) return std::string(OtherUnit(words[next]));
    if (IsMicrometres(words[next]) && factor.value_or(1) != 1) {
      return absl::StrCat("units of ", *factor, " micrometres");
    }
  }
  return "";
}

// Such a line may be about the microscope's image, or about the file that this one was made from.
bool IsAboutScaling(const Words& words) {
  return std::ranges::any_of(words, [](const std::string& word) {
    return IsAnyOf(word, {"size", "resolution", "spacing", "separation", "converted", "scaled",
                          "original", "originally"});
  });
}

// As in "traced in voxels", or SWC's "SCALE 0.3 0.3 1".
bool HintsAtOtherUnit(const Words& words) {
  if (words.size() == 4 && words[0] == "scale") {
    return std::any_of(words.begin() + 1, words.end(),
                       [](const std::string& word) { return ParseNumber(word).value_or(1) != 1; });
  }
  for (size_t at = 0; at < words.size(); ++at) {
    const absl::string_view unit = OtherUnit(words[at]);
    if (IsAnyOf(unit, {"voxels", "pixels"})) return true;
    if (!unit.empty() && words[at] != "m" && at > 0 && words[at - 1] == "in") return true;
  }
  return false;
}

// Null if no sample has a diameter above 0.
const Sample* SampleOfMedianDiameter(const TracedCell& cell) {
  std::vector<const Sample*> sized;
  sized.reserve(cell.samples.size());
  for (const Sample& sample : cell.samples) {
    if (sample.diameter > 0) sized.push_back(&sample);
  }
  if (sized.empty()) return nullptr;
  // The lower of two, since the other may be a soma.
  const auto middle = sized.begin() + (std::ssize(sized) - 1) / 2;
  std::ranges::nth_element(sized, middle, {}, &Sample::diameter);
  return *middle;
}

int64_t CountTips(const TracedCell& cell) {
  std::vector<bool> has_child(cell.parents.size());
  for (const int32_t parent : cell.parents) {
    if (parent >= 0) has_child[parent] = true;
  }
  return std::ranges::count_if(cell.node_samples,
                               [&](int32_t sample) { return !has_child[sample]; });
}

std::string WarningAt(int64_t line, absl::string_view text) {
  return std::string(FaultAt(line, text).message());
}

}  // namespace

bool NamesDiameterColumn(absl::string_view preamble) {
  for (const absl::string_view line :
       absl::StrSplit(preamble.substr(0, kPreambleBytesRead), '\n')) {
    Words words = WordsOf(line);
    std::erase_if(words, [](const std::string& word) {
      return IsMicrometres(word) || !OtherUnit(word).empty() || !absl::ascii_isalpha(word.front());
    });
    for (size_t at = 0; at + 3 < words.size(); ++at) {
      if (words[at] == "x" && words[at + 1] == "y" && words[at + 2] == "z" &&
          IsAnyOf(words[at + 3], {"diameter", "diam", "d"})) {
        return true;
      }
    }
  }
  return false;
}

absl::Status CheckStatedUnit(absl::string_view preamble, std::vector<std::string>& warnings) {
  std::string doubt;
  bool names_micrometres = false;
  int64_t number = 0;
  for (const absl::string_view line :
       absl::StrSplit(preamble.substr(0, kPreambleBytesRead), '\n')) {
    ++number;
    const Words words = WordsOf(line);
    const std::string unit = StatedUnit(words);
    if (!unit.empty() && !IsAboutScaling(words)) {
      return FaultAt(number, "the file says that it is in ", unit, "; ", kConvert,
                     ", and correct this line");
    }
    names_micrometres = names_micrometres || std::ranges::any_of(words, IsMicrometres);
    if (doubt.empty() && (!unit.empty() || HintsAtOtherUnit(words))) {
      doubt = WarningAt(number,
                        absl::StrCat(Quoted(line),
                                     " suggests another unit, but the numbers "
                                     "were read as micrometres; if they are not, convert them"));
    }
  }
  if (!doubt.empty() && !names_micrometres) warnings.push_back(doubt);
  return absl::OkStatus();
}

absl::Status CheckSizes(const TracedCell& cell, const TracedGeometry& geometry,
                        std::vector<std::string>& warnings) {
  const auto judge = [&warnings](int64_t line, absl::string_view what, double size,
                                 SizeRange possible, SizeRange usual) {
    const std::string fact = absl::StrFormat("%s is %.3g", what, size);
    if (!possible.Holds(size)) {
      return FaultAt(line, fact, ", which suggests that the units are ",
                     size < possible.least ? "millimetres or metres" : "nanometres or voxels", "; ",
                     kConvert);
    }
    if (!usual.Holds(size)) {
      warnings.push_back(WarningAt(
          line, absl::StrCat(fact, ", which is unusual in micrometres; check the file's units")));
    }
    return absl::OkStatus();
  };
  const size_t earlier_warnings = warnings.size();
  absl::Status status;
  if (const Sample* median = SampleOfMedianDiameter(cell)) {
    status = judge(median->line, "the median diameter", median->diameter, kPossibleDiameter,
                   kUsualDiameter);
  }
  const std::vector<double>& lengths = geometry.link_lengths_um;
  if (lengths.size() > 1) {
    const int32_t longest = cell.node_samples[std::ranges::max_element(lengths) - lengths.begin()];
    status.Update(judge(cell.samples[longest].line, "the traced length per tip",
                        std::accumulate(lengths.begin(), lengths.end(), 0.0) / CountTips(cell),
                        kPossibleLengthPerTip, kUsualLengthPerTip));
  }
  if (!status.ok() || warnings.size() > earlier_warnings) return status;
  for (const int32_t node : cell.node_samples) {
    const Sample& sample = cell.samples[node];
    if (kUsualNodeDiameter.Holds(sample.diameter)) continue;
    warnings.push_back(WarningAt(
        sample.line, absl::StrFormat("a node's diameter is %.3g, which is unusual in micrometres; "
                                     "check it, since it sets the node's area",
                                     sample.diameter)));
    break;
  }
  return absl::OkStatus();
}

}  // namespace heminode::internal
