#ifndef HEMINODE_SERVER_WEB_PAGE_DESCRIBE_FORM_H_
#define HEMINODE_SERVER_WEB_PAGE_DESCRIBE_FORM_H_

#include <vector>

#include "absl/status/statusor.h"
#include "client/interface/command.h"
#include "heminode/v1/web.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::web {

// The command's flags that a form may set. None of them names a file.
const std::vector<client::Flag>& FormFlags();

absl::StatusOr<v1::FormDescription> DescribeForm(operations::Backend& backend, const Caller& caller,
                                                 const v1::DescribeFormRequest& request);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_PAGE_DESCRIBE_FORM_H_
