#include "server/planning/normalise.h"

#include <cmath>
#include <memory>
#include <string_view>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"
#include "server/parameters/grid.h"
#include "server/planning/convert.h"
#include "server/planning/coupling.h"
#include "server/planning/defaults.h"
#include "server/planning/limits.h"
#include "server/planning/node_names.h"
#include "server/planning/saved_spec.h"
#include "server/planning/surveys.h"

namespace heminode::server {
namespace {

absl::Status RoundParameters(v1::Parameters& parameters) {
  using google::protobuf::FieldDescriptor;
  const auto& reflection = *v1::Parameters::GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(parameters, &fields);

  int64_t values = 0;
  double points = 1;
  for (const FieldDescriptor* field : fields) {
    const int size = reflection.FieldSize(parameters, field);
    if (size > 1) values += size;  // Defaults must not count, or a spec could outgrow the limit.
    points *= size;
  }
  if (points > kMaxPoints) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the grid has %.15g points, and the limit is %d; use coarser steps, or split the job",
        points, kMaxPoints));
  }
  if (values > kMaxParameterValues) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "the parameters list %d values, and the limit is %d; use coarser steps, or split the job",
        values, kMaxParameterValues));
  }

  for (const FieldDescriptor* field : fields) {
    if (field->cpp_type() != FieldDescriptor::CPPTYPE_DOUBLE) continue;
    const std::string& name = ParameterOfField(field->number()).name;
    for (int i = 0; i < reflection.FieldSize(parameters, field); ++i) {
      double value = reflection.GetRepeatedDouble(parameters, field, i);
      HEMINODE_RETURN_IF_ERROR(RoundFinite(name, value));
      reflection.SetRepeatedDouble(&parameters, field, i, value);
    }
  }
  return absl::OkStatus();
}

// A newer client's setting must not be ignored in silence.
absl::Status RefuseUnknown(v1::JobSpec& spec) {
  const size_t bytes = spec.ByteSizeLong();
  spec.DiscardUnknownFields();
  if (spec.ByteSizeLong() != bytes) {
    return absl::InvalidArgumentError(
        "the spec has a field that this server does not know; upgrade the server, or leave it out");
  }
  const auto unknown = [](std::string_view name, int value) {
    return absl::InvalidArgumentError(absl::StrFormat("this server knows no %s %d", name, value));
  };
  if (!v1::JobKind_IsValid(spec.kind())) return unknown("kind", spec.kind());
  if (!v1::Model_IsValid(spec.model())) return unknown("model", spec.model());
  if (!v1::Method_IsValid(spec.method())) return unknown("method", spec.method());
  if (!v1::Coupling_IsValid(spec.coupling())) return unknown("coupling", spec.coupling());
  if (!v1::Lesion_IsValid(spec.lesion())) return unknown("lesion", spec.lesion());
  if (!v1::StimulusShape_IsValid(spec.stimulus().shape())) {
    return unknown("stimulus", spec.stimulus().shape());
  }
  if (!v1::GroupBy_IsValid(spec.ensemble().group_by())) {
    return unknown("group_by", spec.ensemble().group_by());
  }
  for (const int value :
       {spec.leaf_inputs().current_distribution(), spec.leaf_inputs().noise_distribution()}) {
    if (!v1::LeafDistribution_IsValid(value)) return unknown("leaf distribution", value);
  }
  return absl::OkStatus();
}

absl::Status NormaliseEnsemble(v1::JobSpec& spec) {
  v1::Ensemble& ensemble = *spec.mutable_ensemble();
  if (ensemble.name().empty() == ensemble.branching().empty()) {
    return absl::InvalidArgumentError("give an ensemble either a name or its branching");
  }
  if (ensemble.samples() < 0) return absl::InvalidArgumentError("samples must not be negative");
  if (ensemble.samples() > 0) return absl::OkStatus();
  if (ensemble.has_sample_seed()) return absl::InvalidArgumentError("sample_seed needs samples");
  if (ensemble.group_by() == v1::GROUP_BY_UNSPECIFIED && !HasMeanPrecision(spec)) {
    ensemble.set_group_by(DefaultGroupBy(spec.model()));
  }
  return absl::OkStatus();
}

absl::Status NormaliseLeafLists(v1::JobSpec& spec, const Tree& tree) {
  if (!spec.has_leaf_inputs()) return absl::OkStatus();
  v1::LeafInputs& inputs = *spec.mutable_leaf_inputs();
  const int64_t leaves = tree.Size().leaves;
  for (const auto& [name, list] : {std::pair("current", inputs.mutable_current_ua_per_cm2()),
                                   std::pair("noise", inputs.mutable_noise_ua2_ms_per_cm4())}) {
    if (!list->empty() && list->size() != leaves) {
      return absl::InvalidArgumentError(
          absl::StrFormat("the tree has %d leaves, but %d values of %s were given for them", leaves,
                          list->size(), name));
    }
    const std::string what = absl::StrCat("each leaf's ", name);
    for (double& value : *list) HEMINODE_RETURN_IF_ERROR(RoundFinite(what, value));
  }
  return absl::OkStatus();
}

absl::Status CheckCollection(const v1::JobSpec& spec) {
  const auto& trees = spec.collection().trees();
  if (trees.empty()) return absl::InvalidArgumentError("the collection has no trees");
  int64_t nodes = 0;
  for (const v1::Tree& tree : trees) nodes += tree.parents_size();
  if (trees.size() > kMaxCollectionTrees || nodes > kMaxCollectionNodes) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the collection has %d trees with %d nodes in all, and the limits are %d "
                        "and %d; split the job",
                        trees.size(), nodes, kMaxCollectionTrees, kMaxCollectionNodes));
  }
  absl::flat_hash_set<std::string> names;
  for (int given = 0; given < trees.size(); ++given) {
    HEMINODE_RETURN_IF_ERROR(InTree(spec, given, ToCheckedTree(trees[given]).status()));
    if (const std::string name = GivenTreeName(spec, given); !names.insert(name).second) {
      return absl::InvalidArgumentError(
          absl::StrFormat("two trees of the collection are named '%s'", Excerpt(name)));
    }
  }
  return absl::OkStatus();
}

absl::Status NormaliseTrees(v1::JobSpec& spec) {
  for (int given = 0; given < GivenTreeCount(spec); ++given) {
    if (const std::string& name = GivenTree(spec, given).name();
        std::ssize(name) > kMaxTreeNameBytes) {
      return absl::InvalidArgumentError(
          absl::StrFormat("the tree's name '%s' is longer than the limit of %d bytes",
                          Excerpt(name), kMaxTreeNameBytes));
    }
  }
  if (spec.has_tree()) {
    HEMINODE_ASSIGN_OR_RETURN(const Tree tree, ToCheckedTree(spec.tree()));
    return NormaliseLeafLists(spec, tree);
  }
  if (spec.trees_case() == v1::JobSpec::TREES_NOT_SET)
    return absl::InvalidArgumentError("give a tree or an ensemble");
  if (!spec.remove().empty()) {
    return absl::InvalidArgumentError(
        "remove applies only to one tree; for a collection, use --lesion each-leaf");
  }
  if (spec.has_collection()) return CheckCollection(spec);
  if (spec.lesion() != v1::LESION_UNSPECIFIED) {
    return absl::InvalidArgumentError("a lesion applies to your own trees, not to an ensemble");
  }
  return NormaliseEnsemble(spec);
}

// Only the job's own kind may have options.
absl::Status ClearOptionsOfOtherKinds(v1::JobSpec& spec) {
  const auto& reflection = *v1::JobSpec::GetReflection();
  for (int kind = 1; kind <= v1::JobKind_MAX; ++kind) {
    const auto* field = OptionsField(static_cast<v1::JobKind>(kind));
    if (field == nullptr || kind == spec.kind()) continue;
    if (reflection.GetMessage(spec, field).ByteSizeLong() > 0) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "the options of a %s apply only to a %s job", field->name(), field->name()));
    }
    reflection.ClearField(&spec, field);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status RoundFinite(std::string_view name, double& value) {
  if (!std::isfinite(value)) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s must be a finite number, not %g", name, value));
  }
  value = RoundToDigits(value, 12);
  return absl::OkStatus();
}

const google::protobuf::FieldDescriptor* OptionsField(v1::JobKind kind) {
  return v1::JobSpec::descriptor()->FindFieldByName(EnumWord(kind));
}

absl::StatusOr<NormalSpec> Normalise(v1::JobSpec spec, const UnitPlanner& kind) {
  // A collection can be very large, so it is moved. `spec` keeps the rest, as it was requested.
  std::unique_ptr<v1::Collection> collection(spec.release_collection());
  NormalSpec result = {.spec = spec};
  if (collection != nullptr) result.spec.set_allocated_collection(collection.release());
  v1::JobSpec& normal = result.spec;
  HEMINODE_RETURN_IF_ERROR(RefuseUnknown(normal));
  normal.clear_rounds();
  if (normal.kind() == v1::JOB_KIND_UNSPECIFIED) normal.set_kind(v1::JOB_KIND_FIRING);
  if (normal.model() == v1::MODEL_UNSPECIFIED) normal.set_model(v1::MODEL_NETWORK);

  HEMINODE_RETURN_IF_ERROR(NormaliseTrees(normal));
  HEMINODE_RETURN_IF_ERROR(NormaliseCoupling(normal, result.notes));
  HEMINODE_RETURN_IF_ERROR(ClearOptionsOfOtherKinds(normal));
  HEMINODE_RETURN_IF_ERROR(kind.ResolveOptions(normal));
  HEMINODE_RETURN_IF_ERROR(RoundParameters(*normal.mutable_parameters()));
  result.open = ReopenChoices(normal);
  HEMINODE_RETURN_IF_ERROR(FillDefaults(kind, normal, result.notes));
  if (!IsResolved(spec)) PinNamedDefaults(spec, kind, normal);
  return result;
}

}  // namespace heminode::server
