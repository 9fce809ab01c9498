#ifndef HEMINODE_SERVER_PLANNING_NORMALISE_H_
#define HEMINODE_SERVER_PLANNING_NORMALISE_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/v1/spec.pb.h"
#include "server/planning/chosen.h"
#include "server/planning/unit_planner.h"

namespace heminode::server {

struct NormalSpec {
  // It has a value for each parameter that the job uses, and for no other.
  v1::JobSpec spec;
  // Tells the submitter of each harmless setting that was dropped.
  std::vector<std::string> notes;
  // These hold their usual defaults so far. ChooseValues has the last word.
  OpenChoices open = {};
};

// Fills in defaults and rounds values. Refuses unknown fields, numbers that are not finite,
// settings that the job cannot use, and too large a grid. Ranges are left to CheckRanges.
absl::StatusOr<NormalSpec> Normalise(v1::JobSpec spec, const UnitPlanner& kind);

// Rounds a number from a spec to 12 digits, or refuses it by this name if it is not finite.
absl::Status RoundFinite(std::string_view name, double& value);

// The field of JobSpec that holds this kind's own options, or null if it has none.
const google::protobuf::FieldDescriptor* OptionsField(v1::JobKind kind);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_NORMALISE_H_
