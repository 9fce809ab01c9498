#include "server/planning/coupling.h"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "heminode/model/links.h"
#include "heminode/status_macros.h"
#include "heminode/text/utf8.h"
#include "server/parameters/grid.h"
#include "server/parameters/parameter.h"
#include "server/planning/convert.h"
#include "server/planning/node_names.h"

namespace heminode::server {
namespace {

using NodeValues = google::protobuf::RepeatedField<double>;

constexpr int kKappaDigits = 12;
constexpr size_t kMaxGeometryWarnings = 10;

absl::Status CheckNodeValues(const v1::Tree& tree, std::string_view name, const NodeValues& values,
                             bool root_has_one) {
  if (values.size() != tree.parents_size()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the tree has %d nodes, but its %s has %d values", tree.parents_size(),
                        name, values.size()));
  }
  for (int32_t node = 0; node < values.size(); ++node) {
    const bool may_be_zero = !root_has_one && tree.parents(node) < 0;
    if (std::isfinite(values[node]) && (values[node] > 0 || may_be_zero)) continue;
    return absl::InvalidArgumentError(
        absl::StrFormat("%s must be finite and above 0, but is %g at node '%s'", name, values[node],
                        Excerpt(NodeName(tree, node))));
  }
  return absl::OkStatus();
}

absl::Status NormaliseKappas(NodeValues& kappas) {
  const Parameter& range = ParameterNamed("kappa");
  for (double& kappa : kappas) {
    if (const absl::Status status = range.CheckRange(kappa); !status.ok()) {
      return absl::InvalidArgumentError(absl::StrCat("each link's ", status.message()));
    }
    kappa = RoundToDigits(kappa, kKappaDigits);
  }
  return absl::OkStatus();
}

// `cause` comes from the tree's file, and may be empty.
absl::Status MissingData(std::string_view coupling, std::string_view data,
                         const std::string& cause) {
  if (!cause.empty()) return absl::InvalidArgumentError(cause);
  return absl::InvalidArgumentError(
      absl::StrFormat("--coupling %s needs %s, and the tree has none; read the tree from a file "
                      "that has them, or use "
                      "--coupling uniform",
                      coupling, data));
}

absl::Status KeepUsedData(v1::Coupling coupling, v1::Tree& tree) {
  if (coupling == v1::COUPLING_FILE) {
    NodeValues& kappas = *tree.mutable_link_kappas_ms_per_cm2();
    if (kappas.empty()) return MissingData("file", "the links' kappas", tree.link_kappas_error());
    if (kappas.size() != tree.parents_size()) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "the tree has %d nodes but %d link kappas; give one for each node, and 0 for the root",
          tree.parents_size(), kappas.size()));
    }
    HEMINODE_RETURN_IF_ERROR(NormaliseKappas(kappas));
  } else {
    tree.clear_link_kappas_ms_per_cm2();
  }
  if (coupling == v1::COUPLING_GEOMETRY) {
    if (!tree.has_geometry())
      return MissingData("geometry", "lengths and diameters", tree.geometry_error());
    const v1::Geometry& geometry = tree.geometry();
    HEMINODE_RETURN_IF_ERROR(
        CheckNodeValues(tree, "diameters_um", geometry.diameters_um(), /*root_has_one=*/true));
    HEMINODE_RETURN_IF_ERROR(CheckNodeValues(tree, "link_lengths_um", geometry.link_lengths_um(),
                                             /*root_has_one=*/false));
    HEMINODE_RETURN_IF_ERROR(CheckNodeValues(tree, "link_resistances_per_um",
                                             geometry.link_resistances_per_um(),
                                             /*root_has_one=*/false));
  } else {
    tree.clear_geometry();
    tree.clear_geometry_warnings();
  }
  tree.clear_link_kappas_error();
  tree.clear_geometry_error();
  return absl::OkStatus();
}

absl::Status NormaliseListedKappas(v1::JobSpec& spec) {
  const int count = spec.link_kappas_ms_per_cm2_size();
  if (count == 0) return absl::OkStatus();
  if (!spec.has_tree()) {
    return absl::InvalidArgumentError(
        "link_kappas applies only to one tree; for a collection, use --coupling file or geometry");
  }
  if (spec.coupling() != v1::COUPLING_UNSPECIFIED) {
    return absl::InvalidArgumentError(
        absl::StrCat("link_kappas does not apply with --coupling ", EnumWord(spec.coupling())));
  }
  if (count != spec.tree().parents_size() - 1) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the tree has %d links, but %d link kappas were given; give one for each "
                        "node except the root",
                        spec.tree().parents_size() - 1, count));
  }
  return NormaliseKappas(*spec.mutable_link_kappas_ms_per_cm2());
}

void NoteGeometryWarnings(const v1::JobSpec& spec, std::vector<std::string>& notes) {
  constexpr size_t kMaxBytes = 600;
  size_t count = 0;
  for (int given = 0; given < GivenTreeCount(spec); ++given) {
    for (const std::string& warning : GivenTree(spec, given).geometry_warnings()) {
      if (++count > kMaxGeometryWarnings) continue;
      std::string& note = notes.emplace_back(internal::Utf8Prefix(warning, kMaxBytes));
      std::ranges::replace_if(note, absl::ascii_iscntrl, ' ');  // A warning is one line.
    }
  }
  if (count <= kMaxGeometryWarnings) return;
  notes.push_back(absl::StrCat("there are ", count - kMaxGeometryWarnings,
                               " more warnings about the trees' geometry"));
}

}  // namespace

bool HasOwnKappas(const v1::JobSpec& spec) {
  return spec.coupling() == v1::COUPLING_FILE || spec.coupling() == v1::COUPLING_GEOMETRY ||
         !spec.link_kappas_ms_per_cm2().empty();
}

std::string CouplingWord(const v1::JobSpec& spec) {
  return spec.link_kappas_ms_per_cm2().empty() ? EnumWord(spec.coupling()) : "link-kappas";
}

absl::Status NormaliseCoupling(v1::JobSpec& spec, std::vector<std::string>& notes) {
  // Version 0.1 stored no coupling.
  if (spec.coupling() == v1::COUPLING_UNIFORM) spec.clear_coupling();
  if (spec.has_ensemble() && HasOwnKappas(spec)) {
    return absl::InvalidArgumentError(
        "link_kappas and --coupling file or geometry apply to your own trees, not to an ensemble");
  }
  HEMINODE_RETURN_IF_ERROR(NormaliseListedKappas(spec));
  for (int given = 0; given < GivenTreeCount(spec); ++given) {
    v1::Tree& tree =
        spec.has_tree() ? *spec.mutable_tree() : *spec.mutable_collection()->mutable_trees(given);
    HEMINODE_RETURN_IF_ERROR(InTree(spec, given, KeepUsedData(spec.coupling(), tree)));
  }
  NoteGeometryWarnings(spec, notes);
  return absl::OkStatus();
}

void SetLinks(const v1::JobSpec& spec, const v1::Tree& tree, const v1::Point& point,
              Parameters& parameters) {
  std::vector<double>& kappas = parameters.link_kappas;
  if (const NodeValues& listed = spec.link_kappas_ms_per_cm2(); !listed.empty()) {
    kappas.assign(listed.begin(), listed.end());
    kappas.insert(kappas.begin() + (std::ranges::find(tree.parents(), -1) - tree.parents().begin()),
                  0);
  } else if (spec.coupling() == v1::COUPLING_FILE) {
    kappas.assign(tree.link_kappas_ms_per_cm2().begin(), tree.link_kappas_ms_per_cm2().end());
  } else if (spec.coupling() == v1::COUPLING_GEOMETRY) {
    const v1::Geometry& geometry = tree.geometry();
    parameters.node_areas.resize(tree.parents_size());
    kappas.assign(tree.parents_size(), 0);
    for (int32_t node = 0; node < tree.parents_size(); ++node) {
      const double area = parameters.node_areas[node] =
          internal::NodeAreaUm2(geometry.diameters_um(node), point.node_length_um());
      if (tree.parents(node) < 0) continue;
      // Rounded as a kappa that the user gives is, so that equal values share their results.
      kappas[node] = RoundToDigits(internal::LinkKappa(geometry.link_resistances_per_um(node),
                                                       point.resistivity_ohm_cm(), area),
                                   kKappaDigits);
    }
  }
}

}  // namespace heminode::server
