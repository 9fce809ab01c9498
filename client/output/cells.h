#ifndef CLIENT_OUTPUT_CELLS_H_
#define CLIENT_OUTPUT_CELLS_H_

// One cell as text, in each format.

#include <string>

#include "client/output/rows.h"

namespace heminode::client {

// Numbers are the shortest that read back exactly. Text that a spreadsheet would run as a formula
// gets an apostrophe before it.
void AppendCsv(const Cell& cell, Style style, std::string& out);

void AppendJson(const Cell& cell, std::string& out);
std::string JsonText(const Cell& cell);

// Rounded, shortened and printable.
std::string TableText(const Cell& cell, Style style);

}  // namespace heminode::client

#endif  // CLIENT_OUTPUT_CELLS_H_
