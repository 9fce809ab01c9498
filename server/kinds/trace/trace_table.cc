#include "server/kinds/trace/trace_table.h"

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "heminode/status_macros.h"
#include "server/kinds/firing/stimulus_table.h"
#include "server/planning/stimulus.h"
#include "server/tables/recording_table.h"

namespace heminode::server {

absl::Status WriteTraceTable(JobResults& job, const v1::ReadTableRequest& /*request*/,
                             TableWriter& writer) {
  const v1::TraceOptions& trace = job.plan().spec().trace();
  std::vector<Column> columns = {{.name = "time_ms", .unit = "ms"}};
  // A job stored by version 0.1 may name a node twice. It gets one column.
  std::vector<size_t> places;
  absl::flat_hash_set<std::string> seen;
  for (int place = 0; place < trace.nodes_size(); ++place) {
    if (!seen.insert(trace.nodes(place)).second) continue;
    places.push_back(place);
    columns.push_back(
        {"v_" + trace.nodes(place) + "_mv", v1::COLUMN_TYPE_FLOAT, "mV", v1::COLUMN_STYLE_FIXED});
  }
  const bool has_stimulus = HasStimulus(job.plan().spec());
  if (has_stimulus) columns.push_back(StimulusColumn());
  const size_t width = trace.nodes_size();
  std::vector<Cell> cells(columns.size());
  return WriteRecordingTable(job, columns, writer, [&](int64_t unit) -> absl::Status {
    std::function<double(double)> stimulus;
    if (has_stimulus) {
      HEMINODE_ASSIGN_OR_RETURN(const auto stimuli, StimuliOfUnit(job.plan(), unit));
      stimulus = stimuli.Signal(0);
    }
    int64_t sample = 0;
    return job.VisitVoltages(unit, [&](std::span<const float> voltages) {
      for (; voltages.size() >= width; voltages = voltages.subspan(width)) {
        const double time_ms = NthMultiple(sample++, trace.interval_ms());
        cells[0] = time_ms;
        if (has_stimulus) cells.back() = stimulus(time_ms);
        for (size_t i = 0; i < places.size(); ++i) cells[i + 1] = voltages[places[i]];
        HEMINODE_RETURN_IF_ERROR(writer.AddRow(cells));
      }
      return absl::OkStatus();
    });
  });
}

}  // namespace heminode::server
