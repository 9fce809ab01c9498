#ifndef HEMINODE_SERVER_QUEUE_CACHE_FORMAT_H_
#define HEMINODE_SERVER_QUEUE_CACHE_FORMAT_H_

// How work is named in the cache, and how its results are written there.

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "heminode/threshold/threshold.h"
#include "server/planning/work.h"
#include "server/store/cache.h"

namespace heminode::server {

// Whether the work keeps spikes or voltages.
bool Records(const Work& work);

// Names the work's entries. Runs that record different things have different entries.
Digest CacheDigest(const Work& work);
// Names the entries of the same run without recording, which has the same tallies.
Digest PlainDigest(const Work& work);

std::string EncodeThreshold(const Threshold& threshold);
absl::StatusOr<Threshold> DecodeThreshold(std::string_view bytes);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_CACHE_FORMAT_H_
