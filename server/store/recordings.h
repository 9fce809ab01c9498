#ifndef HEMINODE_SERVER_STORE_RECORDINGS_H_
#define HEMINODE_SERVER_STORE_RECORDINGS_H_

// A recording is the spike times or the voltages of one batch, in chunks. It is kept for as long as
// a cache entry, a checkpoint or a job refers to it, or running work holds it.

#include <cstdint>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "heminode/run/batch.h"
#include "server/store/store.h"
#include "server/work/recorded.h"

namespace heminode::server {

struct Chunk {
  int64_t recording = 0;
  int64_t trial = 0;
  std::string bytes = {};  // As in RecordedChunk.
};

// An id above those of all recordings.
absl::StatusOr<int64_t> NextRecordingId(const Store& store);
absl::Status InsertRecording(Connection& connection, int64_t id, const internal::Trials& trials);
// Goes after the earlier chunks of its trial.
absl::Status AppendChunk(Connection& connection, const Chunk& chunk);
// Makes `recordings`, in this order, those of a job's unit.
absl::Status LinkRecordings(Connection& connection, int64_t job, int64_t unit,
                            std::span<const int64_t> recordings);

// These visit the chunks of a unit that has succeeded, and nothing for any other unit. They use
// constant memory, and `visit` may block, since no query is open meanwhile. They stop at its first
// error.

// In order of trial and time. A trial without spikes is one empty chunk.
absl::Status VisitSpikes(const Store& store, int64_t job, int64_t unit,
                         absl::FunctionRef<absl::Status(const StoredSpikes&)> visit);
// Whole samples in order of time: for each, a voltage (mV) for each recorded compartment.
absl::Status VisitVoltages(const Store& store, int64_t job, int64_t unit,
                           absl::FunctionRef<absl::Status(std::span<const float>)> visit);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_RECORDINGS_H_
