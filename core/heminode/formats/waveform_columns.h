#ifndef HEMINODE_FORMATS_WAVEFORM_COLUMNS_H_
#define HEMINODE_FORMATS_WAVEFORM_COLUMNS_H_

// What the names in the header of a waveform file mean.

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace heminode::internal {

struct TimeUnit {
  absl::string_view name;
  double ms = 1;
};

// The unit that the whole of `text` names, as "ms", "[s]" and "in seconds" do.
std::optional<TimeUnit> TimeUnitNamed(absl::string_view text);

struct TimeColumn {
  size_t index = 0;
  std::optional<TimeUnit> unit = std::nullopt;  // Absent if the name gives none that is known.
};

// The column with a name such as "time_s" or "t [ms]". Failing that, the first column after any row
// numbers, if its name ends with a unit of time.
std::optional<TimeColumn> FindTimeColumn(const std::vector<std::string>& names);

// The columns that could hold the stimulus. There is just one if the header leaves no doubt.
std::vector<size_t> FindValueColumns(const std::vector<std::string>& names, size_t time_column);

// Whether a value column's name gives a unit, such as pA, that is not uA/cm2.
bool NamesOtherValueUnit(absl::string_view name);

// Whether "s", "sec" or the like is a word of `text`.
bool MentionsSeconds(absl::string_view text);

// Rejoins names such as "Time (ms)" in a header that was split at its spaces.
std::vector<std::string> JoinUnitsToNames(const std::vector<std::string>& words);

}  // namespace heminode::internal

#endif  // HEMINODE_FORMATS_WAVEFORM_COLUMNS_H_
