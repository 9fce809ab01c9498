#ifndef HEMINODE_SERVER_RESULTS_RECORDINGS_H_
#define HEMINODE_SERVER_RESULTS_RECORDINGS_H_

// What a job's finished rows recorded, in flat memory. service.proto describes the calls.

#include "absl/status/status.h"
#include "heminode/v1/service.pb.h"
#include "server/results/job_reader.h"
#include "server/results/sink.h"

namespace heminode::server {

absl::Status StreamSpikes(JobReader& jobs, const v1::StreamSpikesRequest& request,
                          Sink<v1::SpikeChunk> sink);
absl::Status StreamHistograms(JobReader& jobs, const v1::StreamHistogramsRequest& request,
                              Sink<v1::Histogram> sink);
absl::Status StreamTrace(JobReader& jobs, const v1::StreamTraceRequest& request,
                         Sink<v1::TraceChunk> sink);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_RESULTS_RECORDINGS_H_
