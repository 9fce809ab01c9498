#ifndef CLIENT_RESULTS_CHUNKS_H_
#define CLIENT_RESULTS_CHUNKS_H_

// Converts the chunks of a ReadTable stream to columns and rows.

#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "client/output/rows.h"
#include "heminode/v1/table.pb.h"

namespace heminode::client {

std::vector<Column> ColumnsOf(const v1::TableHeader& header);

// Passes each row of `chunk` to `on_row`. If the chunk does not match `header`, it passes no row
// and fails.
absl::Status ForEachRow(const v1::TableHeader& header, const v1::TableChunk& chunk,
                        absl::FunctionRef<absl::Status(const Row&)> on_row);

}  // namespace heminode::client

#endif  // CLIENT_RESULTS_CHUNKS_H_
