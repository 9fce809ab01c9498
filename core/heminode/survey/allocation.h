#ifndef HEMINODE_SURVEY_ALLOCATION_H_
#define HEMINODE_SURVEY_ALLOCATION_H_

// How many more trees to draw in each stratum.

#include <cstdint>
#include <span>
#include <vector>

#include "heminode/model/parameters.h"
#include "heminode/survey/size_frame.h"
#include "heminode/survey/weighted_sample.h"

namespace heminode::internal {

std::vector<int64_t> FirstAllocation(const SizeMoments& moments, Model model);

// The cheapest trees that divide the variance of the mean of `rates` by `growth`, but no more than
// `most` of them.
std::vector<int64_t> FurtherAllocation(const SizeMoments& moments, Model model,
                                       const WeightedSample& sample, std::span<const double> rates,
                                       double growth, int64_t most);

}  // namespace heminode::internal

#endif  // HEMINODE_SURVEY_ALLOCATION_H_
