#ifndef HEMINODE_SERVER_PLANNING_ACCURACY_H_
#define HEMINODE_SERVER_PLANNING_ACCURACY_H_

#include <string>
#include <vector>

#include "heminode/v1/spec.pb.h"

namespace heminode::server {

// The ways in which a normalised spec's results may be further off than their errors say.
std::vector<std::string> AccuracyWarnings(const v1::JobSpec& spec);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_ACCURACY_H_
