#ifndef HEMINODE_SERVER_WEB_PAGE_EXPORT_TABLE_H_
#define HEMINODE_SERVER_WEB_PAGE_EXPORT_TABLE_H_

#include <string_view>

#include "absl/status/status.h"
#include "heminode/v1/web.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::web {

// Writes what `heminode results` or `heminode trees` prints.
absl::Status ExportTable(operations::Backend& backend, const Caller& caller,
                         const v1::ExportTableRequest& request, Sink<std::string_view> write);

}  // namespace heminode::server::web

#endif  // HEMINODE_SERVER_WEB_PAGE_EXPORT_TABLE_H_
