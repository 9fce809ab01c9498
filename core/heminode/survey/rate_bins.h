#ifndef HEMINODE_SURVEY_RATE_BINS_H_
#define HEMINODE_SURVEY_RATE_BINS_H_

#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/survey/survey.h"

namespace heminode::internal {

// Bins from the lowest rate of the trees to the highest, with their weights but without errors.
// They start at multiples of the width. By default, that is a round number that gives up to 21.
absl::StatusOr<std::vector<RateBin>> BinRates(std::span<const SurveyedTree> trees,
                                              std::span<const double> weights,
                                              std::optional<double> width_hz);

inline bool IsInBin(double rate_hz, const RateBin& bin) {
  return rate_hz >= bin.start_hz && rate_hz < bin.end_hz;
}

}  // namespace heminode::internal

#endif  // HEMINODE_SURVEY_RATE_BINS_H_
