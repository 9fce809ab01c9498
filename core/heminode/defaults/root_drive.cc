#include "heminode/defaults/root_drive.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "heminode/model/links.h"
#include "heminode/model/passive.h"
#include "heminode/model/stimulus_range.h"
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
  if (circuit.gains.empty()) return drive;
  const std::vector<double> gains = PassiveGains(circuit, membrane.g_leak);
  drive.gain = gains[0];
  drive.least_gain_at_leaves = std::ranges::min(gains);
  drive.most_gain_at_leaves = std::ranges::max(gains);
  return drive;
}

}  // namespace

RootDrive RootDrive::WithStimulus(double value) const {
  RootDrive drive = *this;
  const double least = std::min(least_gain_at_leaves * value, most_gain_at_leaves * value);
  const double most = std::max(least_gain_at_leaves * value, most_gain_at_leaves * value);
  drive.current += gain * value;
  drive.current_at_leaves += most;
  drive.pacemaker_current += least;
  return drive;
}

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
  const double at_leaves = single_compartment ? 1 : std::min(nodes / leaves, 1 + excess);
  const std::vector<double>& gains = parameters.stimulus.leaf_gains;
  const double gain = (gains.empty() ? 1 : gains[0]) * leaves / nodes;
  return {.current = current,
          .current_at_leaves = current * at_leaves,
          .current_margin = 3 * parameters.leaf_current.sd * std::sqrt(leaves) / nodes,
          .noise = MeanOverLeaves(parameters.leaf_noise, parameters.noise) * leaves / nodes / nodes,
          .single_compartment = single_compartment,
          .gain = gain,
          .least_gain_at_leaves = gain * at_leaves,
          .most_gain_at_leaves = gain * at_leaves};
}

absl::StatusOr<RootDrive> DriveOf(const Tree& tree, Parameters parameters) {
  HEMINODE_RETURN_IF_ERROR(CheckLinkLists(tree, parameters));
  SimplifyLinks(tree, parameters);
  if (!HasLinkLists(parameters) && !HasUnequalGains(parameters.stimulus)) {
    return DriveOf(tree.Size(), std::ranges::max(tree.Generations()), parameters);
  }
  HEMINODE_ASSIGN_OR_RETURN(const Circuit circuit, MakeCircuit(tree, parameters));
  return DriveOfCircuit(circuit, parameters.membrane);
}

}  // namespace heminode::internal
