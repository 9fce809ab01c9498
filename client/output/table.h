#ifndef CLIENT_OUTPUT_TABLE_H_
#define CLIENT_OUTPUT_TABLE_H_

#include <memory>
#include <vector>

#include "client/output/rows.h"

namespace heminode::client {

// Aligns numbers on their decimal points. The first thousand rows set the columns' widths, and a
// later cell that is wider widens its column from there on. A table with no rows prints nothing.
std::unique_ptr<RowWriter> MakeTableWriter(std::vector<Column> columns, Sink sink);

}  // namespace heminode::client

#endif  // CLIENT_OUTPUT_TABLE_H_
