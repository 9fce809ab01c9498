#ifndef HEMINODE_SERVER_PLANNING_COUPLING_H_
#define HEMINODE_SERVER_PLANNING_COUPLING_H_

// Where the areas and link kappas of the user's own trees come from.

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "heminode/model/parameters.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

// Whether the links have kappas of their own, in place of the parameter.
bool HasOwnKappas(const v1::JobSpec& spec);
// "file", "geometry", "link-kappas", or "" for uniform coupling.
std::string CouplingWord(const v1::JobSpec& spec);

// Checks the data that the coupling uses, drops the rest from the trees, and adds the doubts about
// their geometry to `notes`. The trees' parents and names must have been checked.
absl::Status NormaliseCoupling(v1::JobSpec& spec, std::vector<std::string>& notes);

// Sets the areas, in µm², and the kappas of one of a normalised spec's trees.
void SetLinks(const v1::JobSpec& spec, const v1::Tree& tree, const v1::Point& point,
              Parameters& parameters);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_COUPLING_H_
