#include "server/operations/waveforms.h"

#include <algorithm>
#include <cstddef>

#include "heminode/formats/waveform_file.h"
#include "heminode/status_macros.h"

namespace heminode::server::operations {

absl::Status ReadWaveform(Backend&, const Caller& caller, const v1::ReadWaveformRequest& request,
                          ReplyStream<v1::ReadWaveformResponse> replies) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  HEMINODE_ASSIGN_OR_RETURN(const internal::ImportedWaveform read,
                            internal::ImportWaveform(request.content(), request.file_name()));
  v1::ReadWaveformResponse reply;
  reply.set_description(read.description);
  reply.mutable_warnings()->Add(read.warnings.begin(), read.warnings.end());
  constexpr size_t kSamplesInReply = kFullReplyBytes / (2 * sizeof(double));
  for (size_t first = 0; first < read.values.size(); first += kSamplesInReply) {
    const size_t end = std::min(first + kSamplesInReply, read.values.size());
    v1::Waveform& piece = *reply.mutable_waveform();
    piece.mutable_times_ms()->Add(read.times_ms.data() + first, read.times_ms.data() + end);
    piece.mutable_values_ua_per_cm2()->Add(read.values.data() + first, read.values.data() + end);
    HEMINODE_RETURN_IF_ERROR(replies.send(reply));
    reply.Clear();
  }
  return absl::OkStatus();
}

}  // namespace heminode::server::operations
