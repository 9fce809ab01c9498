#ifndef HEMINODE_CLIENT_RESULTS_JSON_MEMBERS_H_
#define HEMINODE_CLIENT_RESULTS_JSON_MEMBERS_H_

// The members of JSON results that precede "rows".

#include <string>

#include "client/output/rows.h"
#include "heminode/v1/job.pb.h"
#include "heminode/v1/table.pb.h"

namespace heminode::client {

JsonMembers JobMembers(const v1::Job& job, const std::string& table);
// Adds nothing if the table has no notes.
void AddNotes(const v1::TableHeader& header, JsonMembers& members);

}  // namespace heminode::client

#endif  // HEMINODE_CLIENT_RESULTS_JSON_MEMBERS_H_
