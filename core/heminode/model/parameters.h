#ifndef HEMINODE_MODEL_PARAMETERS_H_
#define HEMINODE_MODEL_PARAMETERS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "heminode/model/membrane.h"
#include "heminode/model/stimulus.h"

namespace heminode {

enum class Model : uint8_t { kNetwork, kGenerations, kEffective };
enum class Method : uint8_t { kFast, kEuler };
enum class LeafDistribution : uint8_t { kNormal, kUniform, kLognormal };

// How an input varies from leaf to leaf. By default it does not.
struct LeafVariation {
  // A value for each leaf, in the order of Tree::Leaves(), in place of the common value.
  std::vector<double> values = {};
  // Otherwise, if `sd` is above 0, each leaf draws its own, with the common value as the mean.
  double sd = 0;
  LeafDistribution distribution = LeafDistribution::kNormal;
};

// A spike is an upward crossing of `spike_level` at the root, re-armed below `rearm_level`.
struct Detection {
  double spike_level = 20;   // mV
  double rearm_level = -20;  // mV
};

// Everything that a simulation depends on, except the tree and the duration.
struct Parameters {
  Model model = Model::kNetwork;
  double kappa = 1000;    // mS/cm²
  double current = 38.5;  // µA/cm²
  double noise = 500;     // (µA/cm²)² ms
  LeafVariation leaf_current = {};
  LeafVariation leaf_noise = {.distribution = LeafDistribution::kLognormal};
  uint64_t leaf_seed = 1;
  Membrane membrane = {};
  Detection detection = {};
  Method method = Method::kFast;
  // If absent, DefaultStepUs(method), or less where the membrane or the levels need it.
  std::optional<double> dt_us = std::nullopt;
  double discard_ms = 100;  // Unmeasured, at the start of each trial.
  uint64_t seed = 1;
  bool single_trial = false;
  // Each node's membrane area, in any one unit. If it is empty, the nodes are equal.
  std::vector<double> node_areas = {};
  // In place of `kappa`: the conductance of each node's link to its parent, divided by the node's
  // own area, in mS/cm². The root's value is not used.
  std::vector<double> link_kappas = {};
  Stimulus stimulus = {};
};

double DefaultStepUs(Method method);

// Checks what can be checked without the tree. An error names the parameter and its range.
absl::Status Validate(const Parameters& parameters);

}  // namespace heminode

#endif  // HEMINODE_MODEL_PARAMETERS_H_
