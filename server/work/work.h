#ifndef HEMINODE_SERVER_WORK_WORK_H_
#define HEMINODE_SERVER_WORK_WORK_H_

// A unit of work, as the queue and the cluster worker see it. Each kind of job implements these
// classes, so neither of them needs to know which kind it holds.

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/run/batch.h"
#include "heminode/run/shared_lanes.h"
#include "server/work/numbers.h"
#include "server/work/recorded.h"

namespace heminode::server {

// All work is scheduled, cached and leased to workers in batches.
using internal::Batch;
using internal::LaneSharing;

// The first half of a SHA-256.
using Digest = std::array<char, 16>;

// The computation of one batch, in slices. For one thread at a time.
class BatchComputation {
 public:
  virtual ~BatchComputation() = default;

  // Works for about `core_s`, or to the end. An error is the unit's failure.
  virtual absl::Status Advance(double core_s) = 0;
  virtual bool done() const = 0;
  // From 0 to 1.
  virtual double progress() const { return done() ? 1 : 0; }
  // What the cache keeps. Only when done().
  virtual std::string result() const = 0;

  // For work that has a SharingOf its batch: the run, which AdvanceTogether steps in place of
  // Advance, and what to do after such steps.
  virtual internal::BatchRun* shared_run() { return nullptr; }
  virtual void AfterSharedSteps() {}

  // The core time used so far by threads other than the callers of Advance.
  virtual double other_core_s() const { return 0; }
  // What was recorded since the last call.
  virtual std::vector<RecordedChunk> TakeRecorded() { return {}; }
  // Absent if the computation cannot be saved, and must start again after a restart.
  virtual std::optional<std::string> Checkpoint() const { return std::nullopt; }
  // On error nothing changes.
  virtual absl::Status Restore(std::string_view /*checkpoint*/) {
    return absl::UnimplementedError("this work has no checkpoints");
  }
};

// As Advance for each batch, in `core_s` for them all. Several batches must all have a shared_run.
std::vector<absl::Status> AdvanceTogether(std::span<BatchComputation* const> batches,
                                          double core_s);

// Turns the results of a unit's batches into its outcome. It may ask for batches in several rounds.
// Each round lists all the batches that it needs; those of earlier rounds come from the cache.
class BatchMerger {
 public:
  virtual ~BatchMerger() = default;

  // These three describe the current round. It has at least one batch, and batch i has index i.
  virtual int64_t batch_count() const = 0;
  virtual Batch BatchAt(int64_t index) const = 0;
  virtual double expected_core_s() const = 0;

  // Takes the round's results in the order of their batches.
  virtual absl::Status Merge(std::string_view result) = 0;
  // Follows the round's last Merge. Returns the outcome, or else begins another round.
  virtual std::optional<Numbers> EndRound() = 0;
};

// How the cache and the queue tell units apart.
struct WorkIdentity {
  // Everything that a batch's result depends on, apart from the Batch itself: start it with a word
  // for the kind of job, and include kEngineVersion. Units with one key share their batches.
  std::string key = {};
  // What the batches record; empty if nothing. Recording must not change a result.
  std::string recording = {};
  // Tells apart units that have one key but merge different batches, such as by their duration.
  std::string extent = {};
};

// Immutable and thread-safe. It must outlive the objects that it starts.
class Work {
 public:
  virtual ~Work() = default;

  // Names the unit's entries in the cache.
  const Digest& digest() const { return digest_; }
  // Names the entries of the same unit without recording.
  const Digest& plain_digest() const { return plain_digest_; }
  bool records() const { return digest_ != plain_digest_; }
  const std::string& extent() const { return extent_; }
  // On one typical core, with nothing cached.
  double expected_core_s() const { return expected_core_s_; }

  virtual std::unique_ptr<BatchMerger> StartMerge() const = 0;
  virtual std::unique_ptr<BatchComputation> StartBatch(Batch batch) const = 0;
  virtual double ExpectedCoreSeconds(Batch batch) const = 0;

  // Whether some round could ask for this batch.
  virtual bool HasBatch(Batch batch) const = 0;
  // Whether bytes from the cache or from a worker have the form of this batch's result.
  virtual bool IsResultOf(Batch batch, std::string_view bytes) const = 0;

  // Present if the batch fills only part of a vector, and can share it with other units' batches.
  virtual std::optional<LaneSharing> SharingOf(Batch /*batch*/) const { return std::nullopt; }
  // Whether an unfinished batch holds a thread and cannot be saved. The queue limits such work.
  virtual bool holds_thread() const { return false; }
  // The trials that a recording of this batch covers.
  virtual internal::Trials TrialsOf(Batch /*batch*/) const { return {}; }
  // How many times expected_core_s() the unit takes on this machine, judged from a brief sample of
  // it. Absent if that cannot be told.
  virtual std::optional<double> MeasureCostRatio() const;

 protected:
  Work(const WorkIdentity& identity, double expected_core_s);

 private:
  Digest digest_;
  Digest plain_digest_;
  std::string extent_;
  double expected_core_s_;
};

using WorkPtr = std::shared_ptr<const Work>;

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_WORK_WORK_H_
