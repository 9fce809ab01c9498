#include "heminode/run/seeds.h"

#include <algorithm>
#include <string>

#include "heminode/model/stimulus_range.h"
#include "heminode/numerics/random.h"

namespace heminode::internal {

uint64_t UnitSeed(const Unit& unit) {
  // A stored job's random stimuli are computed again when they are read, so a new engine version
  // must not change the seed.
  constexpr int32_t kSeedVersion = 2;
  std::string key = KeyWithVersion(unit, kSeedVersion);
  key.pop_back();
  return SeedFrom(key);
}

TrialStimuli StimuliOf(const Unit& unit) { return {unit.parameters().stimulus, UnitSeed(unit)}; }

bool TrialsDiffer(const Unit& unit) {
  const Circuit& circuit = unit.circuit();
  const Stimulus& stimulus = unit.parameters().stimulus;
  return std::ranges::any_of(circuit.compartments, [](const auto& c) { return c.noise > 0; }) ||
         (IsRandom(stimulus) && stimulus.amplitude != 0 &&
          std::ranges::any_of(circuit.gains, [](double gain) { return gain != 0; }));
}

}  // namespace heminode::internal
