#ifndef HEMINODE_SERVER_KINDS_SPIKES_HISTOGRAM_H_
#define HEMINODE_SERVER_KINDS_SPIKES_HISTOGRAM_H_

// The histogram of the intervals between a unit's spikes.

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "heminode/statistics/histogram.h"
#include "heminode/v1/service.pb.h"
#include "server/tables/job_results.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

// With the bins that a ReadTableRequest or a StreamHistogramsRequest asks for.
template <typename Request>
absl::StatusOr<internal::IntervalHistogram> EmptyHistogram(const Request& request) {
  constexpr double kDefaultBinWidthMs = 1;
  return internal::IntervalHistogram::Create(
      request.has_bin_width_ms() ? request.bin_width_ms() : kDefaultBinWidthMs,
      request.has_max_interval_ms() ? std::optional(request.max_interval_ms()) : std::nullopt);
}

absl::Status AddIntervals(JobResults& job, int64_t unit, internal::IntervalHistogram& histogram);

absl::Status WriteHistogramTable(JobResults& job, const v1::ReadTableRequest& request,
                                 TableWriter& writer);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_SPIKES_HISTOGRAM_H_
