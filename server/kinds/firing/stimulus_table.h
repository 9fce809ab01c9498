#ifndef HEMINODE_SERVER_KINDS_FIRING_STIMULUS_TABLE_H_
#define HEMINODE_SERVER_KINDS_FIRING_STIMULUS_TABLE_H_

// The stimulus that a job's trials received. It is not stored, but computed again from the spec,
// which gives the same stimulus in every engine version.

#include <cstdint>

#include "absl/status/statusor.h"
#include "heminode/stimulus/trial_stimuli.h"
#include "heminode/v1/service.pb.h"
#include "server/tables/job_results.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

absl::StatusOr<internal::TrialStimuli> StimuliOfUnit(const Plan& plan, int64_t unit);

// s(t), before any gain.
Column StimulusColumn();

// A row for each sample of each trial.
absl::Status WriteStimulusTable(JobResults& job, const v1::ReadTableRequest& request,
                                TableWriter& writer);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_FIRING_STIMULUS_TABLE_H_
