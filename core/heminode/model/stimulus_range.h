#ifndef HEMINODE_MODEL_STIMULUS_RANGE_H_
#define HEMINODE_MODEL_STIMULUS_RANGE_H_

#include "heminode/model/stimulus.h"

namespace heminode::internal {

// Whether each trial has its own s(t).
inline bool IsRandom(const Stimulus& stimulus) {
  return stimulus.kind == StimulusKind::kNoise || stimulus.kind == StimulusKind::kStatic;
}

// Whether the leaves' gains differ from each other.
bool HasUnequalGains(const Stimulus& stimulus);

// In µA/cm².
struct StimulusRange {
  double least = 0;
  double most = 0;
  double start = 0;  // In the discarded start, or its mean there.

  StimulusRange Times(double factor) const;
};

// The values of s(t), before any gain. Those of a random stimulus are taken to be within 3 SD.
StimulusRange RangeOf(const Stimulus& stimulus);

}  // namespace heminode::internal

#endif  // HEMINODE_MODEL_STIMULUS_RANGE_H_
