#ifndef HEMINODE_SERVER_RESULTS_FITTED_ENSEMBLE_H_
#define HEMINODE_SERVER_RESULTS_FITTED_ENSEMBLE_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/fit/census.h"
#include "heminode/v1/tree.pb.h"

namespace heminode::server {

// A collection's maximum-likelihood ensemble, in the forms that a job and the command take.
struct FittedEnsemble {
  v1::Ensemble ensemble;
  std::string branching_text;
  // Sentences on what to know before running it.
  std::vector<std::string> warnings;
};

// The ensemble is one that the planner has accepted with the default seed. If there is none, the
// error says which limit is in the way.
absl::StatusOr<FittedEnsemble> MakeFittedEnsemble(const internal::Census& census);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_FITTED_ENSEMBLE_H_
