#ifndef HEMINODE_SERVER_WEB_PAGE_DESCRIBE_JOB_H_
#define HEMINODE_SERVER_WEB_PAGE_DESCRIBE_JOB_H_

#include "absl/status/statusor.h"
#include "heminode/v1/web.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::web {

absl::StatusOr<v1::JobDescription> DescribeJob(operations::Backend& backend, const Caller& caller,
                                               const v1::DescribeJobRequest& request);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_PAGE_DESCRIBE_JOB_H_
