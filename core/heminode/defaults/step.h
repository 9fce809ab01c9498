#ifndef HEMINODE_DEFAULTS_STEP_H_
#define HEMINODE_DEFAULTS_STEP_H_

#include "heminode/defaults/node_probe.h"
#include "heminode/defaults/root_drive.h"
#include "heminode/model/parameters.h"

namespace heminode::internal {

// The longest step (µs) of the fast method, up to its usual one, that keeps the rate within 1%.
// `parameters` must be valid. docs/numerics.md explains the rules.
double AccurateStepUs(const Parameters& parameters, const RootDrive& drive, NodeProbe& probe);

// The part of that choice which depends only on how fast the stimulus changes.
double StepToFollowUs(const Stimulus& stimulus, NodeProbe& probe);

}  // namespace heminode::internal

#endif  // HEMINODE_DEFAULTS_STEP_H_
