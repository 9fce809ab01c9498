#ifndef HEMINODE_SERVER_QUEUE_UNIT_PROGRESS_H_
#define HEMINODE_SERVER_QUEUE_UNIT_PROGRESS_H_

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "server/store/cache.h"
#include "server/work/outcome.h"
#include "server/work/work.h"

namespace heminode::server {

// Hands out one unit's batches, takes their results in any order, and passes them to the unit's
// BatchMerger in the order that it needs.
class UnitProgress {
 public:
  // At most `window` batches are being computed or waiting to be merged, so memory does not grow
  // with the duration.
  UnitProgress(WorkPtr work, int64_t window);

  const WorkPtr& work() const { return work_; }

  void set_window(int64_t window) { window_ = window; }

  bool HasBatch() const;
  Batch TakeBatch();
  void Accept(Batch batch, absl::StatusOr<Entry> entry);

  // The expected core time of this round's batches: of all, and of those accepted.
  double round_expected_core_s() const { return round_expected_core_s_; }
  double accepted_expected_core_s() const { return accepted_expected_core_s_; }

  bool done() const { return outcome_.has_value(); }
  // These three require done(). A unit is `simulated` if a batch was computed for it.
  Outcome OutcomeFor(int64_t unit, bool simulated) const;
  // The core time that `job` saved on this unit by using existing cache entries.
  double SavedCoreSeconds(int64_t job, bool simulated) const;
  const std::vector<int64_t>& recordings() const { return recordings_; }

  // The holds on the recordings of this round's accepted entries.
  const std::vector<RecordingHold>& holds() const { return holds_; }

 private:
  void StartRound();
  absl::Status Merge(const Entry& entry);
  void EndRound();

  WorkPtr work_;
  std::unique_ptr<BatchMerger> merger_;
  int64_t window_;

  int64_t batch_count_ = 1;
  int64_t taken_ = 0;
  int64_t merged_ = 0;
  double round_expected_core_s_ = 0;
  double accepted_expected_core_s_ = 0;
  std::map<int64_t, absl::StatusOr<Entry>> early_;  // By index; they wait for earlier batches.
  std::vector<int64_t> recordings_;
  std::vector<RecordingHold> holds_;

  // The measured core time of this round's batches, by the job that they were computed for.
  absl::flat_hash_map<int64_t, double> core_s_by_job_;
  std::optional<Outcome> outcome_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_UNIT_PROGRESS_H_
