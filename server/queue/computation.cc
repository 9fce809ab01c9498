#include "server/queue/computation.h"

#include <algorithm>
#include <new>
#include <utility>

#include "absl/time/clock.h"
#include "server/work/clocks.h"
#include "server/work/exceptions.h"

namespace heminode::server {
namespace {

// A batch is saved once it holds this much of a recording.
constexpr int64_t kMaxUnsavedBytes = 1 << 20;
// Checkpoints larger than this are made less often, in proportion, to limit disk writes.
constexpr double kLargeCheckpointBytes = 8e6;

// Most batches are so brief that even looking for their checkpoint would cost more than it saves.
bool IsWorthSaving(const Work& work, Batch batch) {
  constexpr double kBriefS = 0.02;
  return work.records() || work.ExpectedCoreSeconds(batch) > kBriefS;
}

}  // namespace

Computation::Computation(WorkPtr work, const EntryKey& key, int64_t scope)
    : work_(std::move(work)), key_(key), scope_(scope) {}

Slice Computation::Advance(ComputeContext& context, absl::Duration time, int64_t job) {
  job_ = job;
  absl::StatusOr<Slice> advanced = CatchExceptions(
      "the server", [&]() -> absl::StatusOr<Slice> { return AdvanceOrThrow(context, time); });
  Slice slice = advanced.ok() ? *std::move(advanced) : Slice{.result = advanced.status()};
  if (slice.result) batch_.reset();  // Freed here, where no lock is held.
  return slice;
}

Slice Computation::AdvanceOrThrow(ComputeContext& context, absl::Duration time) {
  const bool is_first = batch_ == nullptr;
  std::optional<Checkpoint> saved;
  if (is_first) {
    if (std::optional<Entry> entry = LookUp(context.store)) {
      return {.progress = 1, .result = *std::move(entry), .from_cache = true};
    }
    if (IsWorthSaving(*work_, key_.batch)) {
      saved = ReadCheckpoint(context.store, key_, scope_).value_or(std::nullopt);
    }
  }
  const double start_s = ThreadCoreSeconds();
  if (is_first) Begin(context, saved);
  const double other_start_s = batch_->other_core_s();
  const double start_progress = batch_->progress();
  const absl::Status status = batch_->Advance(absl::ToDoubleSeconds(time));
  Slice slice = {.core_s = ThreadCoreSeconds() - start_s + batch_->other_core_s() - other_start_s,
                 .progress = batch_->progress()};
  slice.gain = slice.progress - start_progress;
  core_s_ += slice.core_s;
  if (!status.ok()) {
    slice.result = status;
    return slice;
  }
  if (recording_ != 0) CollectRecorded();
  if (batch_->done()) {
    Finish(batch_->result(), slice);
  } else if (core_s_ - saved_core_s_ >= save_spacing_ * context.checkpoint_core_s ||
             recorded_bytes_ - saved_bytes_ >= kMaxUnsavedBytes) {
    slice.change = Save();
  }
  return slice;
}

std::optional<BatchChange> Computation::Save() {
  try {
    return SaveOrThrow();
  } catch (const std::bad_alloc&) {
    return std::nullopt;  // The batch will resume from its previous checkpoint instead.
  }
}

std::optional<BatchChange> Computation::SaveOrThrow() {
  if (!IsWorthSaving(*work_, key_.batch)) return std::nullopt;
  if (!batch_ || (core_s_ == saved_core_s_ && chunks_.empty())) return std::nullopt;
  std::optional<std::string> state = batch_->Checkpoint();
  if (!state) return std::nullopt;
  save_spacing_ = std::max(1.0, static_cast<double>(state->size()) / kLargeCheckpointBytes);
  BatchChange change =
      MakeChange(Checkpoint{*std::move(state), core_s_, recording_, recorded_bytes_, job_, hold_});
  has_checkpoint_ = true;
  return change;
}

// An entry that cannot be read is treated as missing, so it is computed again and replaced.
std::optional<Entry> Computation::LookUp(const Store& store) const {
  std::optional<Entry> entry = ReadEntry(store, key_).value_or(std::nullopt);
  if (!entry || (scope_ != 0 && entry->job != scope_)) return std::nullopt;
  return work_->IsResultOf(key_.batch, entry->result) ? std::move(entry) : std::nullopt;
}

void Computation::Begin(ComputeContext& context, const std::optional<Checkpoint>& saved) {
  batch_ = work_->StartBatch(key_.batch);
  has_checkpoint_ = saved.has_value();
  if (saved && batch_->Restore(saved->state).ok()) {
    core_s_ = saved_core_s_ = saved->core_s;
    recording_ = saved->recording;
    hold_ = saved->hold;
    recorded_bytes_ = saved_bytes_ = saved->recorded_bytes;
  } else if (work_->records()) {
    recording_ = context.next_recording++;
    hold_ = context.store.recording_holds().Hold(recording_);
  }
}

void Computation::CollectRecorded() {
  for (auto& [trial, bytes] : batch_->TakeRecorded()) {
    recorded_bytes_ += std::ssize(bytes);
    chunks_.push_back({recording_, trial, std::move(bytes)});
  }
}

void Computation::Finish(std::string result, Slice& slice) {
  const Entry entry = {std::move(result), core_s_,     job_, recording_,
                       recorded_bytes_,   absl::Now(), hold_};
  slice.result = entry;
  slice.change = MakeChange(entry);
}

BatchChange Computation::MakeChange(std::variant<Checkpoint, Entry> state) {
  BatchChange change = {key_, scope_, std::move(state), has_checkpoint_};
  if (recording_ != 0) {
    change.trials = work_->TrialsOf(key_.batch);
    change.chunks = std::exchange(chunks_, {});
    change.plain_digest = work_->plain_digest();
  }
  saved_core_s_ = core_s_;
  saved_bytes_ = recorded_bytes_;
  return change;
}

}  // namespace heminode::server
