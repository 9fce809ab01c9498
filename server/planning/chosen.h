#ifndef HEMINODE_SERVER_PLANNING_CHOSEN_H_
#define HEMINODE_SERVER_PLANNING_CHOSEN_H_

// The step and the discard that the server chooses for each point, when a request names none. They
// are stored with the spec, so a stored job does not depend on the rules that chose them. So are
// the windows that windows.h chooses.

#include <cstdint>
#include <string>
#include <vector>

#include "heminode/v1/spec.pb.h"
#include "server/parameters/grid.h"
#include "server/planning/convert.h"
#include "server/planning/tree_sets.h"

namespace heminode::server {

// Which of the two the request leaves to the server.
struct OpenChoices {
  bool step = false;
  bool discard = false;
};

// Clears what a server chose when this spec was last resolved. Call it before filling in defaults.
OpenChoices ReopenChoices(v1::JobSpec& spec);

// Replaces the usual defaults in `spec` wherever they would be inaccurate, and says so in `notes`.
// Warns there, too, of a named step that is too long. The parameters keep one value each, so `grid`
// stays valid.
void ChooseValues(OpenChoices open, const Grid& grid, const TreeSets& trees,
                  const JobParameters& parameters, v1::JobSpec& spec,
                  std::vector<std::string>& notes);

// Puts the values chosen for point number `index` into `point`.
void ApplyChosen(const v1::ChosenValues& chosen, int64_t index, v1::Point& point);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_CHOSEN_H_
