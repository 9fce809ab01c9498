#include "client/results/recordings.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <span>

#include "client/flags/grid.h"
#include "client/results/columns.h"

namespace heminode::client {
namespace {

// Writes lines that start with the cells that tell which row of the job they belong to.
class RecordingWriter {
 public:
  RecordingWriter(Connection& connection, const v1::Job& job, const View& view,
                  const JsonMembers& members, const std::vector<Column>& own_columns)
      : results_(ResultPages(connection, job)), key_(RowKeyLayout(job.spec())) {
    std::vector<Column> columns = key_.columns();
    columns.insert(columns.end(), own_columns.begin(), own_columns.end());
    line_.resize(columns.size());
    if (job.state() != v1::JOB_STATE_SUCCEEDED) {
      columns.push_back({"partial", Style::kPlain, Place::kHeading});
      line_.emplace_back(true);
    }
    cells_ = std::span(line_).subspan(key_.columns().size(), own_columns.size());
    writer_ = MakeRowWriter(view.format, std::move(columns), members);
  }

  // Passes each chunk to `write_chunk`, which fills `cells()` and calls `WriteLine()`.
  template <typename Chunk>
  absl::Status Stream(Connection& connection, const google::protobuf::Message& request,
                      absl::FunctionRef<absl::Status(const Chunk&)> write_chunk) {
    HEMINODE_RETURN_IF_ERROR(
        connection.Stream<Chunk>(request, [&](const Chunk& chunk) -> absl::Status {
          HEMINODE_ASSIGN_OR_RETURN(const bool is_listed, Seek(chunk.row()));
          return is_listed ? write_chunk(chunk) : absl::OkStatus();
        }));
    return writer_->Finish();
  }

  std::span<Cell> cells() { return cells_; }
  absl::Status WriteLine() { return writer_->Write(line_); }

 private:
  // False for a row of a running job that ended after its page was fetched.
  absl::StatusOr<bool> Seek(int64_t row) {
    if (key_.columns().empty()) return true;
    while (row_ < row) {
      HEMINODE_ASSIGN_OR_RETURN(const v1::TreeResult* result, results_.Next());
      if (result == nullptr) return false;
      row_ = result->row();
      std::ranges::move(key_.Fill(*result), line_.begin());
    }
    return row_ == row;
  }

  Pages<v1::ListResultsRequest, v1::ListResultsResponse, v1::TreeResult> results_;
  const Layout<v1::TreeResult> key_;
  int64_t row_ = -1;
  Row line_;
  std::span<Cell> cells_;
  std::unique_ptr<RowWriter> writer_;
};

// 3 * 0.05 is 0.15 to a reader, and 0.15000000000000002 to the machine.
double NthMultiple(int64_t n, double step) { return RoundToDigits(n * step, 15); }

}  // namespace

Pages<v1::ListResultsRequest, v1::ListResultsResponse, v1::TreeResult> ResultPages(
    Connection& connection, const v1::Job& job) {
  v1::ListResultsRequest request;
  request.set_job_id(job.id());
  return {connection, request, &v1::ListResultsResponse::results};
}

absl::Status PrintSpikes(Connection& connection, const v1::Job& job, const View& view,
                         const JsonMembers& members) {
  RecordingWriter writer(connection, job, view, members,
                         {{"trial"},
                          {"time_ms", Style::kFixed},
                          {"trial_duration_ms", Style::kPlain, Place::kDataOnly}});
  v1::StreamSpikesRequest request;
  request.set_job_id(job.id());
  return writer.Stream<v1::SpikeChunk>(connection, request, [&](const v1::SpikeChunk& chunk) {
    writer.cells()[0] = chunk.trial();
    writer.cells()[2] = chunk.trial_duration_ms();
    for (const double time : chunk.times_ms()) {
      writer.cells()[1] = time;
      HEMINODE_RETURN_IF_ERROR(writer.WriteLine());
    }
    return absl::OkStatus();
  });
}

absl::Status PrintHistograms(Connection& connection, const v1::Job& job, const View& view,
                             const JsonMembers& members) {
  RecordingWriter writer(connection, job, view, members,
                         {{"bin_start_ms"},
                          {"bin_end_ms"},
                          {"count"},
                          {"density_per_ms", Style::kMeasured},
                          {"", Style::kPlain, Place::kTableOnly}});
  v1::StreamHistogramsRequest request;
  request.set_job_id(job.id());
  if (view.bin_width_ms) request.set_bin_width_ms(*view.bin_width_ms);
  if (view.max_interval_ms) request.set_max_interval_ms(*view.max_interval_ms);
  return writer.Stream<v1::Histogram>(connection, request, [&](const v1::Histogram& histogram) {
    constexpr double kLongestBar = 40;
    const auto& density = histogram.density_per_ms();
    const int bins = std::min(histogram.counts_size(), density.size());
    const double peak = bins == 0 ? 0 : *std::max_element(density.begin(), density.end());
    const std::span<Cell> cells = writer.cells();
    // A last line, with no end, counts the intervals beyond the bins.
    for (int i = 0; i < bins + (histogram.overflow_count() > 0 ? 1 : 0); ++i) {
      const bool is_bin = i < bins;
      cells[0] = NthMultiple(i, histogram.bin_width_ms());
      cells[1] = is_bin ? Cell(NthMultiple(i + 1, histogram.bin_width_ms())) : Cell();
      cells[2] = is_bin ? histogram.counts(i) : histogram.overflow_count();
      cells[3] = is_bin ? Cell(density[i]) : Cell();
      cells[4] =
          std::string(is_bin && peak > 0 ? std::ceil(kLongestBar * density[i] / peak) : 0, '#');
      HEMINODE_RETURN_IF_ERROR(writer.WriteLine());
    }
    return absl::OkStatus();
  });
}

absl::Status PrintTrace(Connection& connection, const v1::Job& job, const View& view,
                        const JsonMembers& members) {
  const auto& nodes = job.spec().trace().nodes();
  std::vector<Column> columns = {{"time_ms"}};
  for (const std::string& node : nodes) columns.push_back({"v_" + node + "_mv", Style::kFixed});
  RecordingWriter writer(connection, job, view, members, columns);
  v1::StreamTraceRequest request;
  request.set_job_id(job.id());
  return writer.Stream<v1::TraceChunk>(connection, request, [&](const v1::TraceChunk& chunk) {
    if (nodes.empty() || chunk.nodes_size() != nodes.size()) {
      return absl::InternalError("the server sent a trace of other nodes than the job names");
    }
    auto voltage = chunk.voltages_mv().begin();
    for (int i = 0; i < chunk.voltages_mv_size() / nodes.size(); ++i) {
      writer.cells()[0] = NthMultiple(chunk.first_sample() + i, chunk.interval_ms());
      for (Cell& cell : writer.cells().subspan(1)) cell = *voltage++;
      HEMINODE_RETURN_IF_ERROR(writer.WriteLine());
    }
    return absl::OkStatus();
  });
}

}  // namespace heminode::client
