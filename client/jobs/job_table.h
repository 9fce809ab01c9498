#ifndef CLIENT_JOBS_JOB_TABLE_H_
#define CLIENT_JOBS_JOB_TABLE_H_

#include <vector>

#include "client/results/columns.h"
#include "heminode/v1/job.pb.h"

namespace heminode::client {

// The columns of `heminode jobs`.
const Layout<v1::Job>& JobLayout();

absl::Status PrintJobs(const std::vector<v1::Job>& jobs, Format format);

}  // namespace heminode::client

#endif  // CLIENT_JOBS_JOB_TABLE_H_
