#ifndef HEMINODE_MODEL_CIRCUIT_H_
#define HEMINODE_MODEL_CIRCUIT_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"

namespace heminode {

// Nodes that share one voltage. Link and inputs are totals over those nodes.
struct Compartment {
  int32_t parent = -1;
  double weight = 1;   // Their area, in units of the root's. So with equal nodes, their number.
  double link = 0;     // To the parent, mS/cm².
  double current = 0;  // µA/cm²
  double noise = 0;    // (µA/cm²)² ms
};

// A tree as compartments, under any of the three models. It does not depend on the tree's
// numbering.
struct Circuit {
  // Generation by generation, so the root is first and parents precede their children.
  std::vector<Compartment> compartments;
  // The compartment of each node of the tree.
  std::vector<int32_t> compartment_of_node;
  // Each compartment's factor on the stimulus, a total like its current. Empty without a stimulus.
  std::vector<double> gains = {};
};

absl::StatusOr<Circuit> MakeCircuit(const Tree& tree, const Parameters& parameters);

}  // namespace heminode

#endif  // HEMINODE_MODEL_CIRCUIT_H_
