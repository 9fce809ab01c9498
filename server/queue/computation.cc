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

Slice Computation::Fetch(const Store& store) {
  if (std::exchange(is_fetched_, true)) return {};
  auto entry = CatchExceptions(
      "the server", [&]() -> absl::StatusOr<std::optional<Entry>> { return LookUp(store); });
  if (!entry.ok()) return {.result = entry.status()};
  if (!*entry) return {};
  return {.progress = 1, .result = **std::move(entry), .from_cache = true};
}

std::vector<Slice> Computation::Advance(std::span<Computation* const> computations,
                                        ComputeContext& context, absl::Duration time, int64_t job) {
  std::vector<Slice> slices;
  for (Computation* computation : computations) {
    computation->job_ = job;
    slices.push_back(computation->Fetch(context.store));
  }
  const absl::Status status = CatchExceptions("the server", [&] {
    AdvanceOrThrow(computations, context, time, slices);
    return absl::OkStatus();
  });
  for (size_t i = 0; i < slices.size(); ++i) {
    if (!status.ok() && !slices[i].result) slices[i].result = status;
    if (slices[i].result) computations[i]->batch_.reset();  // Freed here, where no lock is held.
  }
  return slices;
}

void Computation::AdvanceOrThrow(std::span<Computation* const> computations,
                                 ComputeContext& context, absl::Duration time,
                                 std::span<Slice> slices) {
  std::vector<size_t> missing;
  for (size_t i = 0; i < slices.size(); ++i) {
    if (!slices[i].result) missing.push_back(i);
  }
  if (missing.empty()) return;

  const double start_s = ThreadCoreSeconds();
  std::vector<BatchComputation*> batches;
  for (const size_t i : missing) {
    if (computations[i]->batch_ == nullptr) computations[i]->Begin(context);
    const BatchComputation& batch = *batches.emplace_back(computations[i]->batch_.get());
    slices[i] = {.core_s = -batch.other_core_s(), .progress = batch.progress()};
  }
  const std::vector<absl::Status> statuses = AdvanceTogether(batches, absl::ToDoubleSeconds(time));
  const double thread_s = ThreadCoreSeconds() - start_s;
  for (size_t n = 0; n < missing.size(); ++n) {
    Slice& slice = slices[missing[n]];
    slice.core_s += batches[n]->other_core_s() + thread_s / static_cast<double>(missing.size());
    computations[missing[n]]->EndSlice(context, statuses[n], thread_s, slice);
  }
}

void Computation::EndSlice(const ComputeContext& context, const absl::Status& status,
                           double thread_s, Slice& slice) {
  slice.gain = batch_->progress() - slice.progress;
  slice.progress = batch_->progress();
  core_s_ += slice.core_s;
  unsaved_s_ += std::max(slice.core_s, thread_s);
  if (!status.ok()) {
    slice.result = status;
    return;
  }
  if (recording_ != 0) CollectRecorded();
  if (batch_->done()) {
    Finish(batch_->result(), slice);
  } else if (unsaved_s_ >= save_spacing_ * context.checkpoint_core_s ||
             recorded_bytes_ - saved_bytes_ >= kMaxUnsavedBytes) {
    slice.change = Save();
  }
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
  if (!batch_ || (unsaved_s_ == 0 && chunks_.empty())) return std::nullopt;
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

void Computation::Begin(ComputeContext& context) {
  std::optional<Checkpoint> saved;
  if (IsWorthSaving(*work_, key_.batch)) {
    saved = ReadCheckpoint(context.store, key_, scope_).value_or(std::nullopt);
  }
  batch_ = work_->StartBatch(key_.batch);
  has_checkpoint_ = saved.has_value();
  if (saved && batch_->Restore(saved->state).ok()) {
    core_s_ = saved->core_s;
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
  unsaved_s_ = 0;
  saved_bytes_ = recorded_bytes_;
  return change;
}

}  // namespace heminode::server
