#include "server/operations/fit.h"

#include "heminode/status_macros.h"

namespace heminode::server::operations {

absl::StatusOr<v1::FitEnsembleResponse> FitEnsemble(Backend&, const Caller& caller,
                                                    const v1::FitEnsembleRequest&) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return absl::UnimplementedError("FitEnsemble is not implemented");
}

}  // namespace heminode::server::operations
