#ifndef HEMINODE_SERVER_RESULTS_NODES_TABLE_H_
#define HEMINODE_SERVER_RESULTS_NODES_TABLE_H_

#include "absl/status/status.h"
#include "heminode/v1/spec.pb.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

// Writes a row for each node of the user's own trees, with its area and its link.
absl::Status WriteNodesTable(const v1::JobSpec& spec, TableWriter& writer);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_NODES_TABLE_H_
