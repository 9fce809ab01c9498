#ifndef HEMINODE_DEFAULTS_ROOT_DRIVE_H_
#define HEMINODE_DEFAULTS_ROOT_DRIVE_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "heminode/model/parameters.h"
#include "heminode/tree/tree.h"

namespace heminode::internal {

// The input to the one node that a strongly coupled tree behaves like.
struct RootDrive {
  double current = 0;  // J H/N
  // An upper bound on the current that stays in the leaves, which is higher at finite coupling.
  double current_at_leaves = 0;
  // How far the leaves' drawn currents may move `current` either way.
  double current_margin = 0;
  double noise = 0;  // S H/N²
  // Whether the tree is simulated as one compartment, so that noise enters the root itself.
  bool single_compartment = false;
  // The least current and noise in the part of the tree where spikes may start. With equal nodes
  // and links, that is the whole tree.
  double pacemaker_current = current;
  double pacemaker_noise = noise;
  // See StiffLoadOnRoot. With equal nodes and links it is too small to matter, and is left at 0.
  double stiff_load = 0;
  // What a stimulus of 1 adds to `current`, and the least and most that it adds to
  // `current_at_leaves`.
  double gain = 0;
  double least_gain_at_leaves = 0;
  double most_gain_at_leaves = 0;

  // With every leaf's current and noise multiplied by these factors.
  RootDrive Scaled(double current_factor, double noise_factor) const;
  // While the stimulus has this value.
  RootDrive WithStimulus(double value) const;
};

// For equal nodes, links and gains. `generations` is the number below the root.
RootDrive DriveOf(TreeSize size, int32_t generations, const Parameters& parameters);
// For any tree. It fails if MakeCircuit would.
absl::StatusOr<RootDrive> DriveOf(const Tree& tree, Parameters parameters);

}  // namespace heminode::internal

#endif  // HEMINODE_DEFAULTS_ROOT_DRIVE_H_
