#ifndef CLIENT_JOBS_JOB_TABLE_H_
#define CLIENT_JOBS_JOB_TABLE_H_

// The table that `heminode jobs` prints.

#include <vector>

#include "client/output/rows.h"
#include "heminode/v1/job.pb.h"

namespace heminode::client {

std::vector<Column> JobColumns();
Row JobRow(const v1::Job& job);

absl::Status PrintJobs(const std::vector<v1::Job>& jobs, Format format);

}  // namespace heminode::client

#endif  // CLIENT_JOBS_JOB_TABLE_H_
