#ifndef HEMINODE_SERVER_PLANNING_STIMULUS_H_
#define HEMINODE_SERVER_PLANNING_STIMULUS_H_

// Which settings a stimulus has, and their defaults.

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "heminode/v1/spec.pb.h"
#include "server/parameters/parameter.h"
#include "server/planning/unit_planner.h"

namespace heminode::server {

// The spec need not be normalised for these two. A waveform without a shape is a stimulus too.
v1::StimulusShape ShapeOf(const v1::JobSpec& spec);
inline bool HasStimulus(const v1::JobSpec& spec) {
  return ShapeOf(spec) != v1::STIMULUS_SHAPE_UNSPECIFIED;
}

// `parameter` must have the scope SCOPE_STIMULUS.
bool AppliesToShape(const Parameter& parameter, v1::StimulusShape shape);
// Absent for the window, which windows.h chooses, and where the parameter does not apply.
std::optional<double> StimulusDefault(const Parameter& parameter, const v1::JobSpec& spec);

// Refuses a stimulus that the kind cannot take, and settings that the stimulus cannot use. Gives
// the other settings their defaults, apart from the window. It does not look at a waveform's
// samples.
absl::Status NormaliseStimulus(const UnitPlanner& kind, v1::JobSpec& spec);

// Such as "a sine stimulus" or "a waveform".
std::string StimulusInWords(v1::StimulusShape shape);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_STIMULUS_H_
