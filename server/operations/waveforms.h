#ifndef HEMINODE_SERVER_OPERATIONS_WAVEFORMS_H_
#define HEMINODE_SERVER_OPERATIONS_WAVEFORMS_H_

#include "absl/status/status.h"
#include "heminode/v1/service.pb.h"
#include "server/operations/operation.h"

namespace heminode::server::operations {

// It needs the member role.
absl::Status ReadWaveform(Backend& backend, const Caller& caller,
                          const v1::ReadWaveformRequest& request,
                          ReplyStream<v1::ReadWaveformResponse> replies);

}  // namespace heminode::server::operations

#endif  // HEMINODE_SERVER_OPERATIONS_WAVEFORMS_H_
