#include "heminode/defaults/root_drive.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "heminode/model/links.h"
#include "heminode/model/passive.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

double MeanOverLeaves(const LeafVariation& variation, double common) {
  const auto& values = variation.values;
  if (values.empty()) return common;
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

// The circuit holds the leaves' own inputs, so drawn values need no margin.
RootDrive DriveOfCircuit(const Circuit& circuit, const Membrane& membrane) {
  const std::vector<PassiveInput> inputs = PassiveInputs(circuit, membrane.g_leak);
  const PassiveInput& most = *std::ranges::max_element(inputs, {}, &PassiveInput::current);
  RootDrive drive = {.current = inputs[0].current,
                     .current_at_leaves = most.current,
                     .noise = inputs[0].noise,
                     .single_compartment = inputs.size() == 1,
                     .pacemaker_current = most.current,
                     .pacemaker_noise = most.noise,
.stiff_load = StiffLoadOnRoot(circuit, membrane.g_leak)};
  for (const PassiveInput& input : inputs) {
    if (input.current < most.current / 2) continue;
    drive.pacemaker_current = std::min(drive.pacemaker_current, input.current);
    drive.pacemaker_noise = std::min(drive.pacemaker_noise, input.noise);
  }
  return drive;
}

}  // namespace

RootDrive RootDrive::Scaled(double current_factor, double noise_factor) const {
  RootDrive drive = *this;
  drive.current *= current_factor;
  drive.current_at_leaves *= current_factor;
  drive.current_margin *= std::abs(current_factor);
  drive.pacemaker_current *= current_factor;
  drive.noise *= noise_factor;
  drive.pacemaker_noise *= noise_factor;
  return drive;
}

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

absl::StatusOr<RootDrive> DriveOf(const Tree& tree, Parameters parameters) {
  HEMINODE_RETURN_IF_ERROR(CheckLinkLists(tree, parameters));
  SimplifyLinks(tree, parameters);
  if (!HasLinkLists(parameters)) {
    return DriveOf(tree.Size(), std::ranges::max(tree.Generations()), parameters);
  }
  HEMINODE_ASSIGN_OR_RETURN(const Circuit circuit, MakeCircuit(tree, parameters));
  return DriveOfCircuit(circuit, parameters.membrane);
}

}  // namespace heminode::internal
