#ifndef HEMINODE_SERVER_TABLES_SHARED_NOTES_H_
#define HEMINODE_SERVER_TABLES_SHARED_NOTES_H_

// Remarks for a reader that suit more than one kind of job.

#include <string>

#include "heminode/v1/result.pb.h"
#include "heminode/v1/spec.pb.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

// Why a root was silent, or "" if that is not known.
std::string ZeroRateNote(v1::ZeroRateReason reason);

// Says which trees a summary describes, if the job has a lesion or a collection.
void AddNotesOnSummarisedTrees(const v1::JobSpec& spec, TableWriter& writer);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_TABLES_SHARED_NOTES_H_
