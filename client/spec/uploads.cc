#include "client/spec/uploads.h"

#include <algorithm>

#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

constexpr size_t kUploadPartBytes = 3 << 20;
constexpr int kUploadAttempts = 3;

absl::Status UploadPart(Connection& connection, const v1::UploadSpecPartRequest& request,
                        v1::JobSpec& spec) {
  HEMINODE_ASSIGN_OR_RETURN(const auto uploaded,
                            connection.Call<v1::UploadSpecPartResponse>(request));
  spec.add_uploaded_parts(uploaded.id());
  return absl::OkStatus();
}

absl::Status UploadTrees(Connection& connection, const v1::Collection& collection,
                         v1::JobSpec& spec) {
  for (int next = 0; next < collection.trees_size();) {
    v1::UploadSpecPartRequest request;
    v1::Collection& part = *request.mutable_part()->mutable_collection();
    for (size_t bytes = 0; bytes < kUploadPartBytes && next < collection.trees_size(); ++next) {
      *part.add_trees() = collection.trees(next);
      bytes += collection.trees(next).ByteSizeLong();
    }
    HEMINODE_RETURN_IF_ERROR(UploadPart(connection, request, spec));
  }
  return absl::OkStatus();
}

absl::Status UploadWaveform(Connection& connection, const v1::Waveform& waveform,
                            v1::JobSpec& spec) {
  constexpr int kSamplesInPart = kUploadPartBytes / (2 * sizeof(double));
  // In a spec file the two lists may differ in length, which is for the server to report.
  const int samples = std::max(waveform.times_ms_size(), waveform.values_ua_per_cm2_size());
  for (int first = 0; first < samples; first += kSamplesInPart) {
    const auto copy = [first](const auto& whole, auto* piece) {
      piece->Add(whole.begin() + std::min(first, whole.size()),
                 whole.begin() + std::min(first + kSamplesInPart, whole.size()));
    };
    v1::UploadSpecPartRequest request;
    v1::Waveform& part = *request.mutable_part()->mutable_stimulus()->mutable_waveform();
    copy(waveform.times_ms(), part.mutable_times_ms());
    copy(waveform.values_ua_per_cm2(), part.mutable_values_ua_per_cm2());
    HEMINODE_RETURN_IF_ERROR(UploadPart(connection, request, spec));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status SendSpec(Connection& connection, const v1::JobSpec& spec,
                      absl::FunctionRef<absl::Status(const v1::JobSpec&)> send) {
  const v1::Waveform& waveform = spec.stimulus().waveform();
  const bool uploads_trees = spec.collection().ByteSizeLong() > kUploadPartBytes;
  const bool uploads_waveform = waveform.ByteSizeLong() > kUploadPartBytes;
  if (!uploads_trees && !uploads_waveform) return send(spec);
  v1::JobSpec rest = spec;
  if (uploads_trees) rest.clear_collection();
  if (uploads_waveform) rest.mutable_stimulus()->clear_waveform();
  for (int attempt = 1;; ++attempt) {
    v1::JobSpec sent = rest;
    if (uploads_trees) HEMINODE_RETURN_IF_ERROR(UploadTrees(connection, spec.collection(), sent));
    if (uploads_waveform) HEMINODE_RETURN_IF_ERROR(UploadWaveform(connection, waveform, sent));
    absl::Status status = send(sent);
    if (!absl::IsNotFound(status) || attempt == kUploadAttempts) return status;
  }
}

}  // namespace heminode::client
