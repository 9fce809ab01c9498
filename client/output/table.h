#ifndef CLIENT_OUTPUT_TABLE_H_
#define CLIENT_OUTPUT_TABLE_H_

#include <memory>
#include <string>
#include <vector>

#include "client/output/rows.h"

namespace heminode::client {

// Aligns numbers on their decimal points. The first thousand rows set the columns' widths, and a
// later cell that is wider widens its column from there on. A table with no rows prints nothing.
//
// A table that is wider than `width` is printed as several blocks of columns, a thousand rows at a
// time, and long text is wrapped. No column is left out, and no number is cut.
std::unique_ptr<RowWriter> MakeTableWriter(std::vector<Column> columns, int width, Sink sink);

// One field of a record: the name, padded to `name_width`, and the value, wrapped to fit `width`.
std::string RecordLines(const std::string& name, int name_width, const std::string& value,
                        int width);

}  // namespace heminode::client

#endif  // CLIENT_OUTPUT_TABLE_H_
