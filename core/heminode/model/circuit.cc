#include "heminode/model/circuit.h"

#include <algorithm>
#include <tuple>

#include "heminode/model/leaf_inputs.h"
#include "heminode/model/links.h"
#include "heminode/model/node_ranks.h"
#include "heminode/status_macros.h"

namespace heminode {
namespace {

using internal::NodeInput;
using internal::NodeLink;

// Each node's place in the canonical order of the labelled tree.
std::vector<int32_t> CanonicalPlaces(const Tree& tree, const std::vector<int32_t>& labels) {
  const std::vector<int32_t> order = tree.CanonicalOrder(labels);
  std::vector<int32_t> places(order.size());
  for (int32_t i = 0; i < tree.node_count(); ++i) places[order[i]] = i;
  return places;
}

}  // namespace

absl::StatusOr<Circuit> MakeCircuit(const Tree& tree, const Parameters& parameters) {
  HEMINODE_RETURN_IF_ERROR(Validate(parameters));
  HEMINODE_RETURN_IF_ERROR(internal::CheckLinkLists(tree, parameters));
  HEMINODE_ASSIGN_OR_RETURN(const std::vector<NodeInput> inputs,
                            internal::InputsOfNodes(tree, parameters));
  const std::vector<NodeLink> links = internal::LinksOfNodes(tree, parameters);
  const internal::NodeRanks ranks = internal::RankNodes(tree.node_count(), [&](int32_t node) {
    return std::tie(links[node].kappa, links[node].area, inputs[node].current, inputs[node].noise,
                    inputs[node].gain);
  });

  // The three models differ only in which nodes share a compartment.
  Circuit circuit;
  std::vector<int32_t>& places = circuit.compartment_of_node;
  switch (parameters.model) {
    case Model::kNetwork:
      places = CanonicalPlaces(tree, ranks.labels);
      break;
    case Model::kGenerations:
      places = tree.Generations();
      break;
    case Model::kEffective:
      places.assign(inputs.size(), 0);
      break;
  }

  circuit.compartments.assign(*std::max_element(places.begin(), places.end()) + 1, {.weight = 0});
  if (parameters.stimulus.present()) circuit.gains.resize(circuit.compartments.size());
  // A link is the compartment's least kappa times its weight, plus what the stronger links add. So
  // equal links give exactly kappa times the weight.
  std::vector<double> least_kappas(circuit.compartments.size());
  // Summing in the order of the nodes' values keeps the rounding independent of the numbering.
  for (const int32_t node : ranks.order) {
    const auto [area, kappa] = links[node];
    const int32_t place = places[node];
    Compartment& compartment = circuit.compartments[place];
    if (compartment.weight == 0) least_kappas[place] = kappa;
    compartment.weight += area;
    compartment.current += area * inputs[node].current;
    compartment.noise += area * area * inputs[node].noise;
    if (!circuit.gains.empty()) circuit.gains[place] += area * inputs[node].gain;
    if (place == 0) continue;
    compartment.parent = places[tree.parents()[node]];
    compartment.link += (kappa - least_kappas[place]) * area;
  }
  for (size_t i = 1; i < least_kappas.size(); ++i) {
    circuit.compartments[i].link += least_kappas[i] * circuit.compartments[i].weight;
  }
  return circuit;
}

}  // namespace heminode
