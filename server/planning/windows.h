#ifndef HEMINODE_SERVER_PLANNING_WINDOWS_H_
#define HEMINODE_SERVER_PLANNING_WINDOWS_H_

// The measured length of the trials of a job that has a stimulus.

#include "heminode/v1/spec.pb.h"

namespace heminode::server {

// If the spec names no window, gives each point one that suits its stimulus, in `chosen`. The
// parameter then holds the longest. The stimulus must be normalised.
void ChooseWindows(v1::JobSpec& spec);

// One window for a single trial. Otherwise `usual_s`, or more if that gives too few trials. The
// windows must have been chosen.
double DefaultDurationS(const v1::JobSpec& spec, double usual_s);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_WINDOWS_H_
