#ifndef HEMINODE_SERVER_WEB_PAGE_CHECK_FORM_H_
#define HEMINODE_SERVER_WEB_PAGE_CHECK_FORM_H_

#include "absl/status/statusor.h"
#include "heminode/v1/web.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::web {

absl::StatusOr<v1::CheckFormResponse> CheckForm(operations::Backend& backend, const Caller& caller,
                                                const v1::CheckFormRequest& request);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_PAGE_CHECK_FORM_H_
