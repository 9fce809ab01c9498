#include "server/operations/uploads.h"

#include "heminode/status_macros.h"

namespace heminode::server::operations {

absl::StatusOr<v1::UploadSpecPartResponse> UploadSpecPart(Backend&, const Caller& caller,
                                                          const v1::UploadSpecPartRequest&) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return absl::UnimplementedError("UploadSpecPart is not implemented");
}

}  // namespace heminode::server::operations
