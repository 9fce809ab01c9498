#ifndef HEMINODE_DEFAULTS_DISCARD_H_
#define HEMINODE_DEFAULTS_DISCARD_H_

#include "heminode/defaults/node_probe.h"
#include "heminode/defaults/root_drive.h"
#include "heminode/model/parameters.h"

namespace heminode::internal {

// If the noise is weak enough to need this much, the start may matter for even longer.
inline constexpr double kLongestDiscardMs = 60'000;

// How long a trial must be simulated before its start from rest stops affecting the results; at
// least the usual 100 ms. docs/numerics.md explains the rules.
double SufficientDiscardMs(const Parameters& parameters, const RootDrive& drive, NodeProbe& probe);

}  // namespace heminode::internal

#endif  // HEMINODE_DEFAULTS_DISCARD_H_
