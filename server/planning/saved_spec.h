#ifndef HEMINODE_SERVER_PLANNING_SAVED_SPEC_H_
#define HEMINODE_SERVER_PLANNING_SAVED_SPEC_H_

// Reusing a saved spec with changes. What the user named is kept, and defaults are chosen again.

#include "absl/status/statusor.h"
#include "heminode/v1/service.pb.h"
#include "server/planning/unit_planner.h"

namespace heminode::server {

// Whether the changes name other trees.
bool ReplacesTrees(const v1::JobSpec& changes);
// Whether they have another waveform, or a stimulus of another shape.
bool ReplacesWaveform(const v1::JobSpec& changes);

// Lists in `resolved.pinned` the settings that `requested` named but that look like defaults.
void PinNamedDefaults(const v1::JobSpec& requested, const UnitPlanner& kind, v1::JobSpec& resolved);

// The spec of MergeSpecResponse. `saved_kind` is the kind of `request.saved`.
absl::StatusOr<v1::JobSpec> ApplyChanges(const v1::MergeSpecRequest& request,
                                         const UnitPlanner& saved_kind);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_SAVED_SPEC_H_
