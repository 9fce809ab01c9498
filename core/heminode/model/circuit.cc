#include "heminode/model/circuit.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "heminode/model/leaf_inputs.h"
#include "heminode/status_macros.h"

namespace heminode {
namespace {

using internal::NodeInput;

// The nodes in ascending order of their inputs.
std::vector<int32_t> OrderByInput(const std::vector<NodeInput>& inputs) {
  std::vector<int32_t> order(inputs.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&inputs](int32_t a, int32_t b) {
    return std::tie(inputs[a].current, inputs[a].noise) <
           std::tie(inputs[b].current, inputs[b].noise);
  });
  return order;
}

// Each node's place in the canonical order of the tree with its inputs.
std::vector<int32_t> CanonicalPlaces(const Tree& tree, const std::vector<NodeInput>& inputs,
                                     const std::vector<int32_t>& by_input) {
  std::vector<int32_t> labels(inputs.size(), 0);
  for (size_t i = 1; i < by_input.size(); ++i) {
    const NodeInput& last = inputs[by_input[i - 1]];
    const NodeInput& next = inputs[by_input[i]];
    const bool same = last.current == next.current && last.noise == next.noise;
    labels[by_input[i]] = labels[by_input[i - 1]] + (same ? 0 : 1);
  }
  const std::vector<int32_t> order = tree.CanonicalOrder(labels);
  std::vector<int32_t> places(order.size());
  for (int32_t i = 0; i < tree.node_count(); ++i) places[order[i]] = i;
  return places;
}

}  // namespace

absl::StatusOr<Circuit> MakeCircuit(const Tree& tree, const Parameters& parameters) {
  HEMINODE_RETURN_IF_ERROR(Validate(parameters));
  HEMINODE_ASSIGN_OR_RETURN(const std::vector<NodeInput> inputs,
                            internal::InputsOfNodes(tree, parameters));
  const std::vector<int32_t> by_input = OrderByInput(inputs);

  // The three models differ only in which nodes share a compartment.
  Circuit circuit;
  std::vector<int32_t>& places = circuit.compartment_of_node;
  switch (parameters.model) {
    case Model::kNetwork:
      places = CanonicalPlaces(tree, inputs, by_input);
      break;
    case Model::kGenerations:
      places = tree.Generations();
      break;
    case Model::kEffective:
      places.assign(inputs.size(), 0);
      break;
  }

  circuit.compartments.assign(*std::max_element(places.begin(), places.end()) + 1, {.weight = 0});
  // Summing in the order of the inputs keeps the rounding independent of the numbering.
  for (const int32_t node : by_input) {
    Compartment& compartment = circuit.compartments[places[node]];
    compartment.weight += 1;
    compartment.current += inputs[node].current;
    compartment.noise += inputs[node].noise;
    if (places[node] == 0) continue;
    compartment.parent = places[tree.parents()[node]];
    compartment.link = parameters.kappa * compartment.weight;
  }
  return circuit;
}

}  // namespace heminode
