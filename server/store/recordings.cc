#include "server/store/recordings.h"

#include <bit>
#include <cstring>
#include <optional>
#include <vector>

#include "heminode/status_macros.h"
#include "server/store/connection.h"
#include "server/store/jobs.h"

namespace heminode::server {
namespace {

static_assert(std::endian::native == std::endian::little,
              "chunks are stored as they lie in memory");

struct RecordingRow {
  int64_t id = 0;
  internal::Trials trials;
};

// Visits a unit's recordings in order.
absl::Status VisitRecordings(const Store& store, int64_t job, int64_t unit,
                             absl::FunctionRef<absl::Status(const RecordingRow&)> visit) {
  for (int64_t position = 0;; ++position) {
    std::optional<RecordingRow> found;
    HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
      return connection.Query(
          "SELECT id, first_trial, trials, trial_duration_ms FROM job_recordings "
          "JOIN recordings ON id = recording WHERE job = ? AND unit = ? AND position = ?",
          {job, unit, position}, [&](SqlRow& row) {
            auto& [id, trials] = found.emplace();
            row.Read(id, trials.first, trials.count, trials.duration_ms);
          });
    }));
    // A job deleted meanwhile must give an error, not a shortened recording.
    if (!found) return ReadJob(store, job).status();
    HEMINODE_RETURN_IF_ERROR(visit(*found));
  }
}

// Returns how many chunks the trial has.
template <typename Number>
absl::StatusOr<int64_t> VisitTrial(const Store& store, int64_t recording, int64_t trial,
                                   absl::FunctionRef<absl::Status(std::span<const Number>)> visit) {
  constexpr int64_t kChunksAtOnce = 4;
  int64_t last_id = 0;
  for (int64_t count = 0;; count += kChunksAtOnce) {
    std::vector<std::string> chunks;
    HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
      return connection.Query(
          "SELECT id, bytes FROM chunks WHERE recording = ? AND trial = ? AND id > ? "
          "ORDER BY id LIMIT ?",
          {recording, trial, last_id, kChunksAtOnce},
          [&](SqlRow& row) { row.Read(last_id, chunks.emplace_back()); });
    }));
    for (const std::string& bytes : chunks) {
      std::vector<Number> numbers(bytes.size() / sizeof(Number));
      std::memcpy(numbers.data(), bytes.data(), numbers.size() * sizeof(Number));
      HEMINODE_RETURN_IF_ERROR(visit(numbers));
    }
    if (std::ssize(chunks) < kChunksAtOnce) return count + std::ssize(chunks);
  }
}

}  // namespace

absl::StatusOr<int64_t> NextRecordingId(const Store& store) {
  int64_t last = 0;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query("SELECT max(id) FROM recordings", {},
                            [&](SqlRow& row) { row.Read(last); });
  }));
  return last + 1;
}

absl::Status InsertRecording(Connection& connection, int64_t id, const internal::Trials& trials) {
  return connection.Run("INSERT OR IGNORE INTO recordings VALUES (?, ?, ?, ?)",
                        {id, trials.first, trials.count, trials.duration_ms});
}

absl::Status AppendChunk(Connection& connection, const Chunk& chunk) {
  return connection.Run("INSERT INTO chunks VALUES (NULL, ?, ?, ?)",
                        {chunk.recording, chunk.trial, Blob{chunk.bytes}});
}

absl::Status LinkRecordings(Connection& connection, int64_t job, int64_t unit,
                            std::span<const int64_t> recordings) {
  int64_t position = 0;
  for (const int64_t recording : recordings) {
    HEMINODE_RETURN_IF_ERROR(
        connection.Run("INSERT OR IGNORE INTO job_recordings VALUES (?, ?, ?, ?)",
                       {job, unit, position++, recording}));
  }
  return absl::OkStatus();
}

absl::Status VisitSpikes(const Store& store, int64_t job, int64_t unit,
                         absl::FunctionRef<absl::Status(const StoredSpikes&)> visit) {
  return VisitRecordings(store, job, unit, [&](const RecordingRow& recording) -> absl::Status {
    const internal::Trials& trials = recording.trials;
    for (int64_t trial = trials.first; trial < trials.first + trials.count; ++trial) {
      const auto visit_times = [&](std::span<const double> times_ms) {
        return visit({trial, trials.duration_ms, times_ms});
      };
      HEMINODE_ASSIGN_OR_RETURN(const int64_t chunks,
                                VisitTrial<double>(store, recording.id, trial, visit_times));
      if (chunks == 0) HEMINODE_RETURN_IF_ERROR(visit_times({}));
    }
    return absl::OkStatus();
  });
}

absl::Status VisitVoltages(const Store& store, int64_t job, int64_t unit,
                           absl::FunctionRef<absl::Status(std::span<const float>)> visit) {
  return VisitRecordings(store, job, unit, [&](const RecordingRow& recording) {
    return VisitTrial<float>(store, recording.id, kVoltageTrial, visit).status();
  });
}

}  // namespace heminode::server
