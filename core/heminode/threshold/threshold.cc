#include "heminode/threshold/threshold.h"

#include <optional>
#include <string>

#include "heminode/model/circuit.h"
#include "heminode/model/stability.h"
#include "heminode/numerics/bytes.h"
#include "heminode/run/unit.h"
#include "heminode/status_macros.h"
#include "heminode/threshold/search.h"

namespace heminode {
namespace {

// With a leaf current of 1 and no noise.
absl::StatusOr<Circuit> ThresholdCircuit(const Tree& tree, const Parameters& parameters) {
  return MakeCircuit(tree, {.model = parameters.model,
                            .kappa = parameters.kappa,
                            .current = 1,
                            .noise = 0,
                            .membrane = parameters.membrane,
                            .detection = parameters.detection,
                            .node_areas = parameters.node_areas,
                            .link_kappas = parameters.link_kappas});
}

}  // namespace

absl::StatusOr<Threshold> FindThreshold(const Tree& tree, const Parameters& parameters,
                                        const std::function<bool()>& keep_going) {
  HEMINODE_ASSIGN_OR_RETURN(const Circuit circuit, ThresholdCircuit(tree, parameters));
  const Membrane& membrane = parameters.membrane;
  // Sodium then pulls the voltage down, or by too little to search.
  if (membrane.v_na < membrane.v_leak + 1) return Threshold{};
  const std::function<bool()> proceed = [&keep_going] { return !keep_going || keep_going(); };

  // Without a loss of stability, a slow rise never leaves rest.
  Threshold threshold;
  HEMINODE_ASSIGN_OR_RETURN(const std::optional<internal::Rest> rest,
                            internal::LastStableRest(circuit, membrane, proceed));
  if (rest) {
    HEMINODE_ASSIGN_OR_RETURN(
        threshold, internal::SearchFiring(circuit, membrane, parameters.detection, *rest, proceed));
  }

  const Circuit node = {.compartments = {{.current = 1}}, .compartment_of_node = {0}};
  HEMINODE_ASSIGN_OR_RETURN(threshold.limit, internal::RestLostAt(node, membrane, proceed));
  double area = 0;
  double leaf_area = 0;
  for (const Compartment& compartment : circuit.compartments) {
    area += compartment.weight;
    leaf_area += compartment.current;
  }
  if (threshold.limit) *threshold.limit *= area / leaf_area;
  return threshold;
}

namespace internal {

absl::StatusOr<std::string> ThresholdKey(const Tree& tree, const Parameters& parameters) {
  HEMINODE_ASSIGN_OR_RETURN(const Circuit circuit, ThresholdCircuit(tree, parameters));
  std::string key = "threshold";
  // Adding 0 turns -0 into 0.
  const auto append = [&key](auto... values) { AppendBytes(key, (values + 0)...); };
  const auto& [capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope] = parameters.membrane;
  const auto& [spike_level, rearm_level] = parameters.detection;
  append(kEngineVersion, capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope, spike_level,
         rearm_level);
  for (const Compartment& compartment : circuit.compartments) {
    append(compartment.parent, compartment.weight, compartment.link, compartment.current);
  }
  return key;
}

double ExpectedThresholdCoreSeconds(const Tree& tree, const Parameters& parameters) {
  const absl::StatusOr<Circuit> circuit = ThresholdCircuit(tree, parameters);
  return circuit.ok()
             ? ExpectedSearchCoreSeconds(*circuit, parameters.membrane, parameters.detection)
             : 0;
}

}  // namespace internal
}  // namespace heminode
