#include "heminode/formats/traced_geometry.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "heminode/formats/text.h"
#include "heminode/formats/units.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

absl::Status CheckCentre(const Sample& sample) {
  if (std::ranges::none_of(sample.centre, [](double x) { return std::isnan(x); })) {
    return absl::OkStatus();
  }
  return FaultAt(
      sample.line,
      "a coordinate is missing or is not a finite number; give x, y and z in micrometres");
}

absl::Status CheckDiameter(const Sample& sample) {
  if (sample.diameter > 0 && std::isfinite(sample.diameter)) return absl::OkStatus();
  return FaultAt(sample.line, "the sample's diameter is ",
                 !std::isfinite(sample.diameter) ? "missing or is not a finite number"
                 : sample.diameter == 0          ? "zero"
                                                 : "negative",
                 "; the geometry needs a radius or diameter above 0 for every sample");
}

struct LinkSize {
  double length_um = 0;
  double resistance_per_um = 0;
};

// Sums the segments from the sample `below` up to the node at the sample `above`. A merged soma
// counts as a point, so segments inside it are left out.
absl::StatusOr<LinkSize> MeasureLink(const TracedCell& cell, int32_t below, int32_t above) {
  LinkSize link;
  for (int32_t at = below; at != above; at = cell.merged_into[cell.parents[at]]) {
    const Sample& one = cell.samples[at];
    const Sample& other = cell.samples[cell.parents[at]];
    HEMINODE_RETURN_IF_ERROR(CheckCentre(one));
    HEMINODE_RETURN_IF_ERROR(CheckCentre(other));
    const double length = Distance(one, other);
    if (length == 0) continue;
    HEMINODE_RETURN_IF_ERROR(CheckDiameter(one));
    HEMINODE_RETURN_IF_ERROR(CheckDiameter(other));
    link.length_um += length;
    link.resistance_per_um += 4 * length / (std::numbers::pi * (one.diameter * other.diameter));
  }
  return link;
}

}  // namespace

absl::StatusOr<TracedGeometry> MeasureCell(const TracedCell& cell, const NamedTree& named) {
  TracedGeometry geometry;
  HEMINODE_RETURN_IF_ERROR(CheckStatedUnit(cell.preamble, geometry.warnings));
  for (int32_t node = 0; node < named.tree.node_count(); ++node) {
    const Sample& sample = cell.samples[cell.node_samples[node]];
    HEMINODE_RETURN_IF_ERROR(CheckDiameter(sample));
    LinkSize link;
    if (const int32_t parent = named.tree.parents()[node]; parent >= 0) {
      const int32_t above = cell.node_samples[parent];
      HEMINODE_ASSIGN_OR_RETURN(link, MeasureLink(cell, cell.node_samples[node], above));
      const auto fault = [&](absl::string_view problem) {
        return FaultAt(sample.line, "the link from ", Quoted(named.names[node]), " to ",
                       Quoted(named.names[parent]), " on line ", cell.samples[above].line, problem);
      };
      if (link.length_um == 0) {
        return fault(
            " has zero length, so it would have no resistance; move or remove one of the two "
            "samples");
      }
      if (!std::isnormal(link.resistance_per_um)) {
        return fault(" has sizes that are far out of range; give them in micrometres");
      }
    }
    geometry.diameters_um.push_back(sample.diameter);
    geometry.link_lengths_um.push_back(link.length_um);
    geometry.link_resistances_per_um.push_back(link.resistance_per_um);
  }
  HEMINODE_RETURN_IF_ERROR(CheckSizes(cell, geometry, geometry.warnings));
  return geometry;
}

TracingPoints PointsOf(const TracedCell& cell) {
  const auto narrow = [](double length) {
    return static_cast<float>(std::abs(length) <= std::numeric_limits<float>::max() ? length
                                                                                    : kNoLength);
  };
  TracingPoints points = {.parents = cell.parents, .node_samples = cell.node_samples};
  for (const Sample& sample : cell.samples) {
    points.x.push_back(narrow(sample.centre[0]));
    points.y.push_back(narrow(sample.centre[1]));
    points.z.push_back(narrow(sample.centre[2]));
    points.diameters.push_back(narrow(sample.diameter));
  }
  return points;
}

}  // namespace heminode::internal
