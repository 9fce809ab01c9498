#include "heminode/model/links.h"

#include <algorithm>
#include <functional>
#include <numbers>
#include <utility>

#include "absl/strings/str_format.h"

namespace heminode::internal {

double NodeAreaUm2(double diameter_um, double length_um) {
  return std::numbers::pi * diameter_um * length_um;
}

double LinkKappa(double resistance_per_um, double resistivity_ohm_cm, double area_um2) {
  // 10³ mS in a siemens, times 10⁸ µm² in a cm², over 10⁴ µm in a cm.
  return 1e7 / (resistivity_ohm_cm * resistance_per_um * area_um2);
}

absl::Status CheckLinkLists(const Tree& tree, const Parameters& parameters) {
  for (const auto& [name, list] : {std::pair("node areas", &parameters.node_areas),
                                   std::pair("link kappas", &parameters.link_kappas)}) {
    if (list->empty() || std::ssize(*list) == tree.node_count()) continue;
    return absl::InvalidArgumentError(absl::StrFormat("the tree has %d nodes, but %d %s were given",
                                                      tree.node_count(), list->size(), name));
  }
  return absl::OkStatus();
}

void SimplifyLinks(const Tree& tree, Parameters& parameters) {
  std::vector<double>& areas = parameters.node_areas;
  if (std::ranges::adjacent_find(areas, std::not_equal_to()) == areas.end()) areas.clear();
  std::vector<double>& kappas = parameters.link_kappas;
  if (kappas.empty()) return;
  const double one = kappas[(tree.root() + 1) % tree.node_count()];
  for (int32_t node = 0; node < tree.node_count(); ++node) {
    if (node != tree.root() && kappas[node] != one) return;
  }
  parameters.kappa = one;
  kappas.clear();
}

std::vector<NodeLink> LinksOfNodes(const Tree& tree, const Parameters& parameters) {
  const std::vector<double>& areas = parameters.node_areas;
  const std::vector<double>& kappas = parameters.link_kappas;
  std::vector<NodeLink> links(tree.node_count());
  for (int32_t node = 0; node < tree.node_count(); ++node) {
    if (node == tree.root()) continue;
    links[node] = {.area = areas.empty() ? 1 : areas[node] / areas[tree.root()],
                   .kappa = kappas.empty() ? parameters.kappa : kappas[node]};
  }
  return links;
}

}  // namespace heminode::internal
