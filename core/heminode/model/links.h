#ifndef HEMINODE_MODEL_LINKS_H_
#define HEMINODE_MODEL_LINKS_H_

// Unequal nodes and links. docs/model.md has the equations.

#include <compare>
#include <vector>

#include "absl/status/status.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"

namespace heminode::internal {

double NodeAreaUm2(double diameter_um, double length_um);
// In mS/cm². `resistance_per_um` is the sum of 4 L / (π d1 d2) over the link's segments.
double LinkKappa(double resistance_per_um, double resistivity_ohm_cm, double area_um2);

// Checks that each list of areas and kappas is empty, or has a value for each node.
absl::Status CheckLinkLists(const Tree& tree, const Parameters& parameters);

// The functions below need checked lists.

// Drops a list whose values are all equal, and sets `kappa` to the value of equal links.
void SimplifyLinks(const Tree& tree, Parameters& parameters);
inline bool HasLinkLists(const Parameters& parameters) {
  return !parameters.node_areas.empty() || !parameters.link_kappas.empty();
}

struct NodeLink {
  double area = 1;   // Relative to the root's.
  double kappa = 0;  // To the parent. It is 0 for the root.

  friend auto operator<=>(const NodeLink&, const NodeLink&) = default;
};

std::vector<NodeLink> LinksOfNodes(const Tree& tree, const Parameters& parameters);

}  // namespace heminode::internal

#endif  // HEMINODE_MODEL_LINKS_H_
