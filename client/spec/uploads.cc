#include "client/spec/uploads.h"

#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

constexpr size_t kUploadPartBytes = 3 << 20;
constexpr int kUploadAttempts = 3;

absl::Status UploadTrees(Connection& connection, const v1::Collection& collection,
                         v1::JobSpec& spec) {
  for (int next = 0; next < collection.trees_size();) {
    v1::UploadSpecPartRequest request;
    v1::Collection& part = *request.mutable_part()->mutable_collection();
    for (size_t bytes = 0; bytes < kUploadPartBytes && next < collection.trees_size(); ++next) {
      *part.add_trees() = collection.trees(next);
      bytes += collection.trees(next).ByteSizeLong();
    }
    HEMINODE_ASSIGN_OR_RETURN(const auto uploaded,
                              connection.Call<v1::UploadSpecPartResponse>(request));
    spec.add_uploaded_parts(uploaded.id());
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status SendSpec(Connection& connection, const v1::JobSpec& spec,
                      absl::FunctionRef<absl::Status(const v1::JobSpec&)> send) {
  if (spec.collection().ByteSizeLong() <= kUploadPartBytes) return send(spec);
  v1::JobSpec rest = spec;
  rest.clear_collection();
  for (int attempt = 1;; ++attempt) {
    v1::JobSpec sent = rest;
    HEMINODE_RETURN_IF_ERROR(UploadTrees(connection, spec.collection(), sent));
    absl::Status status = send(sent);
    if (!absl::IsNotFound(status) || attempt == kUploadAttempts) return status;
  }
}

}  // namespace heminode::client
