#ifndef HEMINODE_RUN_SEEDS_H_
#define HEMINODE_RUN_SEEDS_H_

// What is random in a unit's trials. Each function takes time in proportion to the circuit's size.

#include <cstdint>

#include "heminode/run/unit.h"
#include "heminode/stimulus/trial_stimuli.h"

namespace heminode::internal {

// Trial n has the seed SeedFrom(UnitSeed(unit), n).
uint64_t UnitSeed(const Unit& unit);
TrialStimuli StimuliOf(const Unit& unit);
// False if every trial is the same, because no noise and no random stimulus reaches the circuit.
bool TrialsDiffer(const Unit& unit);

}  // namespace heminode::internal

#endif  // HEMINODE_RUN_SEEDS_H_
