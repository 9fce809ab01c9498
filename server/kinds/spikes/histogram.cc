#include "server/kinds/spikes/histogram.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "heminode/status_macros.h"
#include "server/tables/recording_table.h"

namespace heminode::server {
namespace {

absl::Status WriteBins(const internal::IntervalHistogram& histogram, TableWriter& writer) {
  constexpr double kLongestBar = 40;
  const std::vector<double> density = histogram.DensityPerMs();
  const double peak = density.empty() ? 0 : std::ranges::max(density);
  const auto edge = [&](int64_t bin) { return NthMultiple(bin, histogram.bin_width_ms()); };
  const int64_t bins = std::ssize(density);
  for (int64_t bin = 0; bin < bins; ++bin) {
    const auto bar =
        static_cast<size_t>(peak > 0 ? std::ceil(kLongestBar * density[bin] / peak) : 0);
    HEMINODE_RETURN_IF_ERROR(writer.AddRow(std::array<Cell, 5>{
        edge(bin), edge(bin + 1), histogram.counts()[bin], density[bin], std::string(bar, '#')}));
  }
  if (histogram.overflow_count() == 0) return absl::OkStatus();
  // A last row, with no end, counts the intervals beyond the bins.
  return writer.AddRow(
      std::array<Cell, 5>{edge(bins), {}, histogram.overflow_count(), {}, std::string()});
}

}  // namespace

absl::Status AddIntervals(JobResults& job, int64_t unit, internal::IntervalHistogram& histogram) {
  return job.VisitSpikes(unit, [&histogram](const StoredSpikes& spikes) {
    histogram.Add(spikes.trial, spikes.trial_duration_ms, spikes.times_ms);
    return absl::OkStatus();
  });
}

absl::Status WriteHistogramTable(JobResults& job, const v1::ReadTableRequest& request,
                                 TableWriter& writer) {
  HEMINODE_ASSIGN_OR_RETURN(const internal::IntervalHistogram empty, EmptyHistogram(request));
  const std::vector<Column> columns = {
      {.name = "bin_start_ms", .unit = "ms"},
      {.name = "bin_end_ms", .unit = "ms"},
      {"count", v1::COLUMN_TYPE_INT64},
      {"density_per_ms", v1::COLUMN_TYPE_DOUBLE, "1/ms", v1::COLUMN_STYLE_MEASURED},
      {.name = "", .type = v1::COLUMN_TYPE_STRING, .place = v1::COLUMN_PLACE_DISPLAY_ONLY}};
  return WriteRecordingTable(job, columns, writer, [&](int64_t unit) {
    internal::IntervalHistogram histogram = empty;
    HEMINODE_RETURN_IF_ERROR(AddIntervals(job, unit, histogram));
    return WriteBins(histogram, writer);
  });
}

}  // namespace heminode::server
