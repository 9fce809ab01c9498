#include "server/operations/waveforms.h"

#include "heminode/status_macros.h"

namespace heminode::server::operations {

absl::Status ReadWaveform(Backend&, const Caller& caller, const v1::ReadWaveformRequest&,
                          ReplyStream<v1::ReadWaveformResponse>) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  return absl::UnimplementedError("ReadWaveform is not implemented");
}

}  // namespace heminode::server::operations
