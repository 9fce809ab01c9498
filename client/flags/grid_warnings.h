#ifndef CLIENT_FLAGS_GRID_WARNINGS_H_
#define CLIENT_FLAGS_GRID_WARNINGS_H_

// Grids that are valid, but probably do not mean what the user intended.

#include <string>
#include <string_view>
#include <vector>

namespace heminode::client {

// Warns about a range in MATLAB's order, and about a comma inside a number. `text` is a valid grid.
std::vector<std::string> GridWarnings(std::string_view text);

// If `range` makes sense as MATLAB's START:STEP:STOP, a clause that says how to write that here.
// Otherwise it is empty.
std::string MatlabAdvice(std::string_view range);

}  // namespace heminode::client

#endif  // CLIENT_FLAGS_GRID_WARNINGS_H_
