#ifndef HEMINODE_SERVER_QUEUE_COMPUTATION_H_
#define HEMINODE_SERVER_QUEUE_COMPUTATION_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/store/changes.h"
#include "server/work/work.h"

namespace heminode::server {

// What all computations share.
struct ComputeContext {
  const Store& store;
  double checkpoint_core_s = 0;
  std::atomic<int64_t> next_recording = 1;
};

// The result of one call of Computation::Advance.
struct Slice {
  double core_s = 0;
  double progress = 0;  // Of the whole batch, from 0 to 1.
  double gain = 0;      // The part of `progress` that this slice simulated.
  std::optional<absl::StatusOr<Entry>> result = std::nullopt;
  bool from_cache = false;
  std::optional<BatchChange> change = std::nullopt;  // To be stored.
};

// Produces one batch's cache entry. It reads the entry if it is cached, and otherwise computes it,
// starting from a checkpoint if there is one. It reads the store but never writes. For one thread
// at a time.
class Computation {
 public:
  // With a `scope` other than 0, only that job's own entries and checkpoints are used.
  Computation(WorkPtr work, const EntryKey& key, int64_t scope);

  // Works for about `time` on all of them together, and returns a slice for each. Several must be
  // able to share vectors. A new entry is marked as computed for `job`. Must not be called again
  // for one that has returned a result.
  static std::vector<Slice> Advance(std::span<Computation* const> computations,
                                    ComputeContext& context, absl::Duration time, int64_t job);
  // The part of Advance that reads the cache. The slice has no result if the entry is missing.
  Slice Fetch(const Store& store);
  // Makes a checkpoint. Returns nothing if there is no progress to save, or too little memory.
  std::optional<BatchChange> Save();
  // The entry, if the cache has a valid one in this scope.
  std::optional<Entry> LookUp(const Store& store) const;

 private:
  static void AdvanceOrThrow(std::span<Computation* const> computations, ComputeContext& context,
                             absl::Duration time, std::span<Slice> slices);
  // Completes a slice that has its core time, and the progress from before it. `thread_s` includes
  // the time of the batches beside it.
  void EndSlice(const ComputeContext& context, const absl::Status& status, double thread_s,
                Slice& slice);
  std::optional<BatchChange> SaveOrThrow();
  void Begin(ComputeContext& context);
  void CollectRecorded();
  void Finish(std::string result, Slice& slice);
  BatchChange MakeChange(std::variant<Checkpoint, Entry> state);

  const WorkPtr work_;
  const EntryKey key_;
  const int64_t scope_;
  std::unique_ptr<BatchComputation> batch_;

  bool is_fetched_ = false;
  int64_t job_ = 0;  // The job that the latest slice was computed for.
  double core_s_ = 0;
  double unsaved_s_ = 0;  // The time that it would take to repeat the slices since the checkpoint.
  double save_spacing_ = 1;
  bool has_checkpoint_ = false;
  int64_t recording_ = 0;
  RecordingHold hold_;
  int64_t recorded_bytes_ = 0;
  int64_t saved_bytes_ = 0;
  std::vector<Chunk> chunks_;  // Not yet saved.
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_COMPUTATION_H_
