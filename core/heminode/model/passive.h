#ifndef HEMINODE_MODEL_PASSIVE_H_
#define HEMINODE_MODEL_PASSIVE_H_

#include <vector>

#include "heminode/model/circuit.h"

namespace heminode::internal {

// The input that would move one node's voltage as slow inputs move a compartment's, if there were
// no sodium channels. With strong links, it is the effective model's input in every compartment.
struct PassiveInput {
  double current = 0;  // µA/cm²
  double noise = 0;    // (µA/cm²)² ms
};

// For each compartment, in time proportional to their number.
std::vector<PassiveInput> PassiveInputs(const Circuit& circuit, double g_leak);

// Likewise, the factor on a slow stimulus in each compartment. The circuit must have gains.
std::vector<double> PassiveGains(Circuit circuit, double g_leak);

// The conductance (mS/cm² of the root) from the root to parts of the tree that are too large to
// follow its voltage, because they get only a small share of their parent's. Such a part may stay
// silent while the root fires.
double StiffLoadOnRoot(const Circuit& circuit, double g_leak);

}  // namespace heminode::internal

#endif  // HEMINODE_MODEL_PASSIVE_H_
