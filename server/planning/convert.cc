#include "server/planning/convert.h"

#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"
#include "heminode/text/utf8.h"
#include "server/parameters/bindings.h"
#include "server/planning/limits.h"

namespace heminode::server {
namespace {

void SetLeafVariation(const google::protobuf::RepeatedField<double>& values,
                      v1::LeafDistribution distribution, LeafVariation& variation) {
  variation.values.assign(values.begin(), values.end());
  if (variation.sd == 0) return;
  if (distribution == v1::LEAF_DISTRIBUTION_NORMAL) {
    variation.distribution = LeafDistribution::kNormal;
  } else if (distribution == v1::LEAF_DISTRIBUTION_UNIFORM) {
    variation.distribution = LeafDistribution::kUniform;
  } else {
    variation.distribution = LeafDistribution::kLognormal;
  }
}

}  // namespace

absl::StatusOr<Tree> ToTree(const v1::Tree& tree) {
  return Tree::FromParents({tree.parents().begin(), tree.parents().end()});
}

absl::StatusOr<Tree> ToCheckedTree(const v1::Tree& tree) {
  HEMINODE_RETURN_IF_ERROR(CheckNodeCount(tree.parents_size()));
  if (!tree.names().empty() && tree.names_size() != tree.parents_size()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the tree has %d nodes but %d names; name every node, or none",
                        tree.parents_size(), tree.names_size()));
  }
  absl::flat_hash_set<std::string_view> seen(tree.names_size());
  for (const std::string& name : tree.names()) {
    if (name.empty()) return absl::InvalidArgumentError("a node's name must not be empty");
    if (!seen.insert(name).second) {
      return absl::InvalidArgumentError(absl::StrFormat("two nodes are named '%s'", Excerpt(name)));
    }
  }
  return ToTree(tree);
}

absl::Status CheckNodeCount(int64_t nodes) {
  if (nodes <= kMaxNodes) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the tree has %d nodes, and the limit is %d; merge nodes along unbranched runs, as reading "
      "an SWC file does without --keep-samples",
      nodes, kMaxNodes));
}

std::string Excerpt(const std::string& text) {
  constexpr size_t kMaxBytes = 60;
  if (text.size() <= kMaxBytes) return absl::Utf8SafeCEscape(text);
  return absl::Utf8SafeCEscape(internal::Utf8Prefix(text, kMaxBytes)) + "...";
}

std::optional<GroupBy> ToGroupBy(v1::GroupBy group_by) {
  switch (group_by) {
    case v1::GROUP_BY_SHAPE:
      return GroupBy::kShape;
    case v1::GROUP_BY_TUPLE:
      return GroupBy::kTuple;
    case v1::GROUP_BY_SIZE:
      return GroupBy::kSize;
    default:
      return std::nullopt;
  }
}

Model ToModel(v1::Model model) {
  if (model == v1::MODEL_GENERATIONS) return Model::kGenerations;
  return model == v1::MODEL_EFFECTIVE ? Model::kEffective : Model::kNetwork;
}

Method ToMethod(v1::Method method) {
  return method == v1::METHOD_EULER ? Method::kEuler : Method::kFast;
}

StimulusKind ToStimulusKind(v1::StimulusShape shape) {
  switch (shape) {
    case v1::STIMULUS_SHAPE_STEP:
      return StimulusKind::kStep;
    case v1::STIMULUS_SHAPE_RAMP:
      return StimulusKind::kRamp;
    case v1::STIMULUS_SHAPE_SINE:
      return StimulusKind::kSine;
    case v1::STIMULUS_SHAPE_NOISE:
      return StimulusKind::kNoise;
    case v1::STIMULUS_SHAPE_STATIC:
      return StimulusKind::kStatic;
    case v1::STIMULUS_SHAPE_WAVEFORM:
      return StimulusKind::kWaveform;
    default:
      return StimulusKind::kNone;
  }
}

absl::StatusOr<Ensemble> ToEnsemble(const v1::JobSpec& spec, const v1::Point& point) {
  if (!spec.ensemble().name().empty()) {
    return Ensemble::Named(spec.ensemble().name(), point.p0(), point.generations());
  }
  std::vector<std::vector<double>> pmfs;
  pmfs.reserve(spec.ensemble().branching_size());
  for (const v1::Pmf& pmf : spec.ensemble().branching()) {
    pmfs.emplace_back(pmf.probabilities().begin(), pmf.probabilities().end());
  }
  return Ensemble::FromBranching(std::move(pmfs));
}

absl::StatusOr<JobParameters> JobParameters::Create(const v1::JobSpec& spec) {
  JobParameters parameters(spec);
  if (spec.stimulus().shape() != v1::STIMULUS_SHAPE_WAVEFORM) return parameters;
  const auto& times_ms = spec.stimulus().waveform().times_ms();
  const auto& values = spec.stimulus().waveform().values_ua_per_cm2();
  HEMINODE_ASSIGN_OR_RETURN(
      parameters.waveform_,
      Waveform::Create({times_ms.begin(), times_ms.end()}, {values.begin(), values.end()}));
  return parameters;
}

Parameters JobParameters::At(const v1::Point& point) const {
  const v1::JobSpec& spec = *spec_;
  Parameters parameters = {.model = ToModel(spec.model()),
                           .method = ToMethod(spec.method()),
                           .single_trial = spec.single_trial()};
  ApplyPoint(point, parameters);
  const v1::LeafInputs& inputs = spec.leaf_inputs();
  SetLeafVariation(inputs.current_ua_per_cm2(), inputs.current_distribution(),
                   parameters.leaf_current);
  SetLeafVariation(inputs.noise_ua2_ms_per_cm4(), inputs.noise_distribution(),
                   parameters.leaf_noise);
  const auto& gains = spec.stimulus().leaf_gains();
  parameters.stimulus.kind = ToStimulusKind(spec.stimulus().shape());
  parameters.stimulus.waveform = waveform_;
  parameters.stimulus.leaf_gains.assign(gains.begin(), gains.end());
  return parameters;
}

v1::TreeClass ToTreeClass(const Tree& tree, double probability) {
  const TreeTuple tuple = tree.Tuple();
  v1::TreeClass result;
  result.mutable_parents()->Add(tree.parents().begin(), tree.parents().end());
  result.set_tuple(FormatTuple(tuple));
  result.set_leaves(std::reduce(tuple.leaves.begin(), tuple.leaves.end()));
  result.set_nodes(tree.node_count());
  result.set_probability(probability);
  return result;
}

}  // namespace heminode::server
