#ifndef HEMINODE_SERVER_KINDS_FIRING_DISTRIBUTION_TABLE_H_
#define HEMINODE_SERVER_KINDS_FIRING_DISTRIBUTION_TABLE_H_

#include "absl/status/status.h"
#include "heminode/v1/service.pb.h"
#include "server/tables/job_results.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

// A row for each bin of the trees' rates, at each point of a job that has a mean precision.
absl::Status WriteDistributionTable(JobResults& job, const v1::ReadTableRequest& request,
                                    TableWriter& writer);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_FIRING_DISTRIBUTION_TABLE_H_
