#include "heminode/model/passive.h"

#include <algorithm>

namespace heminode::internal {
namespace {

// A part of the circuit as one point sees it: a conductance, with a noisy current source beside it.
struct NortonSource {
  double conductance = 0;
  double current = 0;
  double noise = 0;

  NortonSource Through(double link) const {
    const double share = link / (link + conductance);
    return {share * conductance, share * current, share * share * noise};
  }

  void Add(const NortonSource& other) {
    conductance += other.conductance;
    current += other.current;
    noise += other.noise;
  }
};

}  // namespace

std::vector<PassiveInput> PassiveInputs(const Circuit& circuit, double g_leak) {
  const std::vector<Compartment>& compartments = circuit.compartments;
  // After the first sweep each source is a compartment's subtree, and after the second the whole
  // tree.
  std::vector<NortonSource> sources(compartments.size());
  for (size_t i = compartments.size(); i-- > 0;) {
    const Compartment& own = compartments[i];
    sources[i].Add({own.weight * g_leak, own.current, own.noise});
    if (i > 0) sources[own.parent].Add(sources[i].Through(own.link));
  }
  std::vector<PassiveInput> inputs;
  inputs.reserve(compartments.size());
  for (size_t i = 0; i < compartments.size(); ++i) {
    const Compartment& own = compartments[i];
    if (i > 0) {
      const NortonSource& whole = sources[own.parent];
      const NortonSource sent = sources[i].Through(own.link);
      const NortonSource rest = {whole.conductance - sent.conductance, whole.current - sent.current,
                                 std::max(0.0, whole.noise - sent.noise)};
      sources[i].Add(rest.Through(own.link));
    }
    const double scale = g_leak / sources[i].conductance;
    inputs.push_back({scale * sources[i].current, scale * scale * sources[i].noise});
  }
  return inputs;
}

std::vector<double> PassiveGains(Circuit circuit, double g_leak) {
  for (size_t i = 0; i < circuit.gains.size(); ++i) {
    circuit.compartments[i].current = circuit.gains[i];
  }
  std::vector<double> gains;
  for (const PassiveInput& input : PassiveInputs(circuit, g_leak)) gains.push_back(input.current);
  return gains;
}

double StiffLoadOnRoot(const Circuit& circuit, double g_leak) {
  const std::vector<Compartment>& compartments = circuit.compartments;
  // Of each compartment's subtree: its conductance, and the part of that which is stiff.
  std::vector<double> whole(compartments.size());
  std::vector<double> stiff(compartments.size());
  for (size_t i = compartments.size() - 1; i > 0; --i) {
    const Compartment& own = compartments[i];
    whole[i] += own.weight * g_leak;
    const double share = own.link / (own.link + whole[i]);
    whole[own.parent] += share * whole[i];
    // Over a strong link, a spike spreads into a branch node by node, and needs a smaller share.
    const double least_following_share = own.link < 2 * g_leak * own.weight ? 0.4 : 0.2;
    stiff[own.parent] += share * (share < least_following_share ? whole[i] : stiff[i]);
  }
  return stiff[0] / compartments[0].weight;
}

}  // namespace heminode::internal
