#include "heminode/model/leaf_inputs.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/model/links.h"
#include "heminode/model/node_ranks.h"
#include "heminode/model/stimulus_range.h"
#include "heminode/numerics/portable_math.h"
#include "heminode/numerics/random.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

double DrawInput(double mean, const LeafVariation& variation, Random& random) {
  switch (variation.distribution) {
    case LeafDistribution::kNormal:
      return mean + variation.sd * random.Gaussian();
    case LeafDistribution::kUniform:
      return mean + variation.sd * std::numbers::sqrt3 * (2 * random.Uniform() - 1);
    case LeafDistribution::kLognormal:
      break;
  }
  const double log_variance = Log(1 + (variation.sd / mean) * (variation.sd / mean));
  return mean * Exp(std::sqrt(log_variance) * random.Gaussian() - log_variance / 2);
}

// Sets one `field` of the leaves' inputs.
absl::Status FillInputs(const Tree& tree, const char* name, double common,
                        const LeafVariation& variation, const Parameters& parameters,
                        double NodeInput::* field, std::vector<NodeInput>& inputs) {
  const std::vector<int32_t> leaves = tree.Leaves();
  if (!variation.values.empty() && variation.values.size() != leaves.size()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the tree has %d leaves, but %d values of the %s were given", leaves.size(),
                        variation.values.size(), name));
  }
  if (variation.sd == 0) {
    for (size_t i = 0; i < leaves.size(); ++i) {
      inputs[leaves[i]].*field = variation.values.empty() ? common : variation.values[i];
    }
    return absl::OkStatus();
  }
  const Tree shape = tree.Canonical();
  std::string bytes = name;
  AppendAllBytes(bytes, shape.parents());
  Random random(SeedFrom(SeedFrom(bytes), parameters.leaf_seed));
  const std::vector<NodeLink> links = LinksOfNodes(tree, parameters);
  // Equal gains are left out, so that adding a stimulus does not change what each leaf draws.
  const bool by_gain = HasUnequalGains(parameters.stimulus);
  const NodeRanks ranks = RankNodes(tree.node_count(), [&](int32_t node) {
    return std::pair(links[node], by_gain ? inputs[node].gain : 0);
  });
  for (const int32_t node : tree.CanonicalOrder(ranks.labels)) {
    if (std::ranges::binary_search(leaves, node))
      inputs[node].*field = DrawInput(common, variation, random);
  }
  return absl::OkStatus();
}

absl::Status FillGains(const Tree& tree, const Stimulus& stimulus, std::vector<NodeInput>& inputs) {
  if (!stimulus.present()) return absl::OkStatus();
  const std::vector<int32_t> leaves = tree.Leaves();
  const std::vector<double>& gains = stimulus.leaf_gains;
  if (gains.size() > 1 && gains.size() != leaves.size()) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the tree has %d leaves, but %d gains were given; give one for each leaf, or one for all",
        leaves.size(), gains.size()));
  }
  for (size_t i = 0; i < leaves.size(); ++i) {
    inputs[leaves[i]].gain = gains.empty() ? 1 : gains[gains.size() == 1 ? 0 : i];
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<NodeInput>> InputsOfNodes(const Tree& tree, const Parameters& p) {
  std::vector<NodeInput> inputs(tree.node_count());
  HEMINODE_RETURN_IF_ERROR(FillGains(tree, p.stimulus, inputs));
  HEMINODE_RETURN_IF_ERROR(
      FillInputs(tree, "current", p.current, p.leaf_current, p, &NodeInput::current, inputs));
  HEMINODE_RETURN_IF_ERROR(
      FillInputs(tree, "noise", p.noise, p.leaf_noise, p, &NodeInput::noise, inputs));
  for (const NodeInput& input : inputs) {
    if (input.noise >= 0 && std::isfinite(input.noise + input.current)) continue;
    return absl::InvalidArgumentError(absl::StrFormat(
        "a leaf drew a current of %g and a noise of %g, but both must be finite and the noise "
        "cannot be negative; lower the SD, or draw the noise from the lognormal distribution",
        input.current, input.noise));
  }
  return inputs;
}

}  // namespace heminode::internal
