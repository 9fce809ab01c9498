#include "heminode/defaults/root_drive.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace heminode::internal {
namespace {

double MeanOverLeaves(const LeafVariation& variation, double common) {
  const auto& values = variation.values;
  if (values.empty()) return common;
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

}  // namespace

RootDrive DriveOf(TreeSize size, int32_t generations, const Parameters& parameters) {
  const auto leaves = static_cast<double>(size.leaves);
  const auto nodes = static_cast<double>(size.nodes);
  const bool single_compartment = size.nodes == 1 || parameters.model == Model::kEffective;
  const double current =
      MeanOverLeaves(parameters.leaf_current, parameters.current) * leaves / nodes;
  // This is exact, to first order in 1 / kappa, at the end of a long passive chain.
  const double excess =
      nodes / leaves * generations * parameters.membrane.g_leak / (3 * parameters.kappa);
  return {.current = current,
          .current_at_leaves =
              single_compartment ? current : current * std::min(nodes / leaves, 1 + excess),
          .current_margin = 3 * parameters.leaf_current.sd * std::sqrt(leaves) / nodes,
          .noise = MeanOverLeaves(parameters.leaf_noise, parameters.noise) * leaves / nodes / nodes,
          .single_compartment = single_compartment};
}

}  // namespace heminode::internal
