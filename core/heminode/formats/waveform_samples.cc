#include "heminode/formats/waveform_samples.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "heminode/formats/decimal_marks.h"
#include "heminode/formats/text.h"
#include "heminode/model/waveform.h"
#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

constexpr double kJumpMs = 1e-6;

absl::Status CheckSampleCells(const WaveformLayout& layout, const Row& row) {
  const size_t cells = row.cells.size();
  const bool has_header = !layout.names.empty();
  const size_t columns = has_header ? layout.names.size() : 2;
  // Text beyond the last column is a note. Between spaces, a missing cell shifts those after it.
  const bool too_many = cells > columns && ParseSampleNumber(row.cells[columns]).has_value();
  const bool too_few = layout.separator == ' ' && cells < columns && columns > 2;
  if (!too_many && !too_few) return absl::OkStatus();
  return FaultAt(
      row.line, Quoted(row.text), " has ", CountOf(static_cast<int64_t>(cells), "cell"),
      has_header ? absl::StrCat(", but the header has ", columns)
                 : ", but a file without a header must have two columns, the time in ms and the "
                   "value; add a header that names them 'time_ms' and 'stimulus'",
      layout.separator == ','
          ? ". If the numbers have decimal commas, separate them with semicolons"
          : "");
}

absl::StatusOr<double> NumberOfSample(const Row& row, size_t column, absl::string_view what,
                                      DecimalMarks& marks) {
  if (column >= row.cells.size() || row.cells[column].empty()) {
    return FaultAt(row.line, "the ", what, " is missing in ", Quoted(row.text),
                   "; fill it in, or remove the row");
  }
  const std::string& cell = row.cells[column];
  const std::optional<double> number = ParseSampleNumber(cell);
  if (!number) {
    return FaultAt(row.line, "the ", what, " ", Quoted(cell),
                   " is not a finite number; correct it, or remove the row");
  }
  if (std::abs(*number) >= 1e100) {
    return FaultAt(row.line, "the ", what, " ", Quoted(cell), " is too large");
  }
  marks.Add(cell, row.line);
  return *number;
}

// Converted times are rounded to a picosecond, so that a waveform has the same samples, and so the
// same cache key, in every unit.
double SampleTimeMs(double time, const std::optional<TimeUnit>& unit) {
  if (!unit || unit->ms == 1) return time;
  return std::nearbyint(time * unit->ms * 1e9) / 1e9;
}

// Collects samples, and checks the order of their times.
class SampleSequence {
 public:
  absl::Status Add(const Row& row, absl::string_view time_text, double time_ms, double value) {
    constexpr double kLatestMs = 1e9;  // Later, a double could not hold a jump.
    if (time_ms < 0 || time_ms > kLatestMs) {
      return FaultAt(row.line, "the time ", Quoted(time_text), " is ",
                     time_ms < 0 ? "negative" : "too large",
                     "; times count from the start of the measured window, so shift them to "
                     "start at 0");
    }
    if (!samples_.times_ms.empty() && time_ms < last_ms_) {
      return FaultAt(row.line, "the time goes backwards, from ", Quoted(last_text_), " on line ",
                     last_line_, " to ", Quoted(time_text),
                     "; the file must hold one waveform, in order of time");
    }
    rows_at_time_ = !samples_.times_ms.empty() && time_ms == last_ms_ ? rows_at_time_ + 1 : 1;
    if (rows_at_time_ > 2) {
      return FaultAt(row.line, "this is the third row with the time ", Quoted(time_text),
                     ", and only two may share one, to make a jump; save the times with more "
                     "digits");
    }
    last_ms_ = time_ms;
    last_line_ = row.line;
    last_text_.assign(time_text.data(), time_text.size());
    if (rows_at_time_ == 2) {
      if (value == samples_.values.back()) return absl::OkStatus();
      time_ms = MakeRoomForJump();
    }
    return Append(row.line, time_ms, value);
  }

  WaveformSamples& samples() { return samples_; }

 private:
  // Returns the time of the sample after the jump.
  double MakeRoomForJump() {
    std::vector<double>& times = samples_.times_ms;
    const size_t last = times.size() - 1;
    ++samples_.jumps;
    if (last > 0 && samples_.values[last] != samples_.values[last - 1]) {
      ++samples_.jumps_after_slopes;
    }
    const double earlier = times[last] - kJumpMs;
    if (last > 0 ? earlier <= times[last - 1] : earlier < 0) return times[last] + kJumpMs;
    return std::exchange(times[last], earlier);
  }

  absl::Status Append(int64_t line, double time_ms, double value) {
    if (!samples_.times_ms.empty() && time_ms <= samples_.times_ms.back()) {
      return FaultAt(line, "this time is within a nanosecond of a jump; check the unit of time");
    }
    if (std::ssize(samples_.values) == Waveform::kMaxSamples) {
      return FaultAt(line, "there are more than ", Waveform::kMaxSamples,
                     " samples, which is the limit; shorten the waveform, or resample it");
    }
    samples_.times_ms.push_back(time_ms);
    samples_.values.push_back(value);
    return absl::OkStatus();
  }

  WaveformSamples samples_;
  double last_ms_ = 0;
  std::string last_text_;
  int64_t last_line_ = 0;
  int rows_at_time_ = 0;
};

// pandas names the columns of a bare array 0 and 1.
absl::Status RefuseNumberedColumns(const WaveformLayout& layout) {
  RowReader rows = layout.samples;
  Row first, second;
  if (!layout.names.empty() || !rows.Next(first, layout.separator) ||
      !rows.Next(second, layout.separator) || first.cells != std::vector<std::string>{"0", "1"} ||
      second.cells[0] == "0" || ParseSampleNumber(second.cells[0]) != 0) {
    return absl::OkStatus();
  }
  return FaultAt(first.line, Quoted(first.text),
                 " seems to number the columns, as pandas does; replace it with a header such as "
                 "'time_ms,stimulus'");
}

}  // namespace

absl::StatusOr<WaveformSamples> ReadWaveformSamples(const WaveformLayout& layout) {
  HEMINODE_RETURN_IF_ERROR(RefuseNumberedColumns(layout));
  SampleSequence sequence;
  DecimalMarks marks;
  Row row;
  int64_t last_line = 1;
  for (RowReader rows = layout.samples; rows.Next(row, layout.separator);) {
    if (row.comment) {
      if (!IsSpreadsheetError(row.text)) continue;
      return FaultAt(row.line, Quoted(row.text), " starts with a spreadsheet's error");
    }
    last_line = row.line;
    if (layout.names.empty()) std::erase(row.cells, "");
    DropTrailingComment(row, std::max(layout.time_column, layout.value_column));
    HEMINODE_RETURN_IF_ERROR(CheckSampleCells(layout, row));
    HEMINODE_ASSIGN_OR_RETURN(const double time,
                              NumberOfSample(row, layout.time_column, "time", marks));
    HEMINODE_ASSIGN_OR_RETURN(const double value,
                              NumberOfSample(row, layout.value_column, "value", marks));
    absl::Status added =
        sequence.Add(row, row.cells[layout.time_column], SampleTimeMs(time, layout.unit), value);
    if (!added.ok()) {
      // Grouped thousands make times seem to go backwards.
      HEMINODE_RETURN_IF_ERROR(marks.Check(layout.separator == ';'));
      return added;
    }
  }
  HEMINODE_RETURN_IF_ERROR(marks.Check(layout.separator == ';'));
  WaveformSamples& samples = sequence.samples();
  if (samples.values.size() < 2) return FaultAt(last_line, "a waveform needs at least two samples");
  samples.has_decimal_commas = marks.has_decimal_commas();
  return std::move(samples);
}

}  // namespace heminode::internal
