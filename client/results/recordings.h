#ifndef CLIENT_RESULTS_RECORDINGS_H_
#define CLIENT_RESULTS_RECORDINGS_H_

// Prints what a job recorded, a line for each spike, bin or sample, as it streams in.

#include "client/results/pages.h"
#include "client/results/results.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {

Pages<v1::ListResultsRequest, v1::ListResultsResponse, v1::TreeResult> ResultPages(
    Connection& connection, const v1::Job& job);

absl::Status PrintSpikes(Connection& connection, const v1::Job& job, const View& view,
                         const JsonMembers& members);
absl::Status PrintHistograms(Connection& connection, const v1::Job& job, const View& view,
                             const JsonMembers& members);
absl::Status PrintTrace(Connection& connection, const v1::Job& job, const View& view,
                        const JsonMembers& members);

}  // namespace heminode::client

#endif  // CLIENT_RESULTS_RECORDINGS_H_
