#include "client/connection/server_version.h"

#include "heminode/v1/service.pb.h"

namespace heminode::client {

absl::Status RequireCurrentServer(Connection& connection, const std::string& feature) {
  const absl::Status status =
      connection.Call<v1::SelectTreeFilesResponse>(v1::SelectTreeFilesRequest()).status();
  return absl::IsUnimplemented(status) ? ServerTooOldError(feature) : status;
}

}  // namespace heminode::client
