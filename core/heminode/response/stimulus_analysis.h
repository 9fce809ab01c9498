#ifndef HEMINODE_RESPONSE_STIMULUS_ANALYSIS_H_
#define HEMINODE_RESPONSE_STIMULUS_ANALYSIS_H_

#include <optional>

#include "heminode/model/stimulus.h"
#include "heminode/response/analysis.h"

namespace heminode::internal {

// A round width that shows the stimulus's course, in at most 2,000 bins. It does not depend on the
// duration, so that a longer run can extend a shorter one.
double SuitableBinMs(const Stimulus& stimulus);

// The measures that suit a stimulus, and their spans of time. docs/responses.md defines them.
Analysis AnalysisOf(const Stimulus& stimulus, double bin_ms, bool random);

// The mean of s(t) over a span. Absent for a stimulus that differs in each trial.
std::optional<double> MeanStimulus(const Stimulus& stimulus, TimeSpan span);

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_STIMULUS_ANALYSIS_H_
