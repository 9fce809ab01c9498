#ifndef HEMINODE_SURVEY_SAMPLE_SUMMARY_H_
#define HEMINODE_SURVEY_SAMPLE_SUMMARY_H_

#include <span>
#include <vector>

#include "heminode/survey/survey.h"
#include "heminode/survey/weighted_sample.h"

namespace heminode::internal {

// The ensemble's statistics. If a tree has no result, they describe the others, and have no errors.
Summary SummariseSample(const WeightedSample& sample, std::span<const SurveyedTree> trees);

// Every tree must have a result.
std::vector<double> RatesOf(std::span<const SurveyedTree> trees);

}  // namespace heminode::internal

#endif  // HEMINODE_SURVEY_SAMPLE_SUMMARY_H_
