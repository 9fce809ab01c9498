#include "server/queue/computation.h"

#include <algorithm>
#include <new>
#include <span>
#include <utility>

#include "absl/time/clock.h"
#include "server/queue/cache_format.h"
#include "server/queue/clocks.h"
#include "server/queue/exceptions.h"
#include "server/queue/unit_run.h"

namespace heminode::server {
namespace {

// A batch is saved once it holds this much of a recording.
constexpr int64_t kMaxUnsavedBytes = 1 << 20;
// Checkpoints larger than this are made less often, in proportion, to spare the disk.
constexpr double kLargeCheckpointBytes = 8e6;

// Most batches are too brief to repay even a look for their checkpoint.
bool IsWorthSaving(const Work& work, internal::Batch batch) {
  constexpr double kBriefS = 0.02;
  return Records(work) || BatchCost(work, batch) > kBriefS;
}

// Cuts `numbers` into chunks between groups of `group` numbers, and returns their size in bytes.
template <typename Number>
int64_t AppendChunks(int64_t recording, int64_t trial, std::span<const Number> numbers,
                     size_t group, std::vector<Chunk>& chunks) {
  const size_t most = std::max<size_t>(1, kMaxChunkBytes / (group * sizeof(Number))) * group;
  for (size_t first = 0; first < numbers.size(); first += most) {
    const auto piece = numbers.subspan(first, std::min(most, numbers.size() - first));
    chunks.push_back(
        {recording, trial, {reinterpret_cast<const char*>(piece.data()), piece.size_bytes()}});
  }
  return static_cast<int64_t>(numbers.size_bytes());
}

}  // namespace

Computation::Computation(std::shared_ptr<const Work> work, const EntryKey& key, int64_t scope)
    : work_(std::move(work)), key_(key), scope_(scope) {}

Slice Computation::Advance(Workshop& workshop, absl::Duration time, int64_t job) {
  job_ = job;
  absl::StatusOr<Slice> advanced = CatchExceptions(
      "the server", [&]() -> absl::StatusOr<Slice> { return AdvanceOrThrow(workshop, time); });
  Slice slice = advanced.ok() ? *std::move(advanced) : Slice{.result = advanced.status()};
  if (slice.result) {  // Freed here, where no lock is held.
    run_.reset();
    search_.reset();
  }
  return slice;
}

Slice Computation::AdvanceOrThrow(Workshop& workshop, absl::Duration time) {
  const bool is_first = !run_ && !search_;
  std::optional<Checkpoint> saved;
  if (is_first) {
    if (std::optional<Entry> entry = LookUp(workshop.store)) {
      return {.progress = 1, .result = *std::move(entry), .from_cache = true};
    }
    if (IsWorthSaving(*work_, key_.batch)) {
      saved = ReadCheckpoint(workshop.store, key_, scope_).value_or(std::nullopt);
    }
  }
  const double start_s = ThreadCoreSeconds();
  if (is_first) Begin(workshop, saved);
  return search_ ? AdvanceSearch(time) : AdvanceRun(workshop, start_s, time);
}

std::optional<BatchChange> Computation::Save() {
  try {
    return SaveOrThrow();
  } catch (const std::bad_alloc&) {
    return std::nullopt;  // The batch goes on from its last checkpoint instead.
  }
}

std::optional<BatchChange> Computation::SaveOrThrow() {
  if (!IsWorthSaving(*work_, key_.batch)) return std::nullopt;
  if (!run_ || (core_s_ == saved_core_s_ && chunks_.empty())) return std::nullopt;
  std::string state = run_->Checkpoint();
  save_spacing_ = std::max(1.0, static_cast<double>(state.size()) / kLargeCheckpointBytes);
  BatchChange change =
      MakeChange(Checkpoint{std::move(state), core_s_, recording_, recorded_bytes_, job_, hold_});
  has_checkpoint_ = true;
  return change;
}

// An entry that cannot be read is as good as missing: computing it again mends it.
std::optional<Entry> Computation::LookUp(const Store& store) const {
  std::optional<Entry> entry = ReadEntry(store, key_).value_or(std::nullopt);
  if (!entry || (scope_ != 0 && entry->job != scope_)) return std::nullopt;
  const bool sound = std::holds_alternative<FiringWork>(work_->task)
                         ? internal::Tally::Decode(entry->result).ok()
                         : DecodeThreshold(entry->result).ok();
  return sound ? std::move(entry) : std::nullopt;
}

void Computation::Begin(Workshop& workshop, const std::optional<Checkpoint>& saved) {
  const auto* firing = std::get_if<FiringWork>(&work_->task);
  if (firing == nullptr) {
    search_ = std::make_unique<ThresholdSearch>(std::get<ThresholdWork>(work_->task));
    return;
  }
  run_.emplace(firing->unit, key_.batch, firing->recording);
  has_checkpoint_ = saved.has_value();
  if (saved && run_->Restore(saved->state).ok()) {
    core_s_ = saved_core_s_ = saved->core_s;
    recording_ = saved->recording;
    hold_ = saved->hold;
    recorded_bytes_ = saved_bytes_ = saved->recorded_bytes;
  } else if (Records(*work_)) {
    recording_ = workshop.next_recording++;
    hold_ = workshop.store.recording_holds().Hold(recording_);
  }
}

Slice Computation::AdvanceSearch(absl::Duration time) {
  const std::optional<absl::StatusOr<Threshold>> found = search_->Advance(time);
  Slice slice = {.core_s = search_->core_s() - core_s_};
  core_s_ += slice.core_s;
  if (found && found->ok()) {
    slice.gain = slice.progress = 1;
    Finish(EncodeThreshold(**found), slice);
  } else if (found) {
    slice.result = found->status();
  }
  return slice;
}

Slice Computation::AdvanceRun(const Workshop& workshop, double start_s, absl::Duration time) {
  const double start_progress = run_->progress();
  const absl::Status status = run_->Advance(absl::ToDoubleSeconds(time));
  Slice slice = {.core_s = ThreadCoreSeconds() - start_s, .progress = run_->progress()};
  slice.gain = slice.progress - start_progress;
  core_s_ += slice.core_s;
  if (!status.ok()) {
    slice.result = status;
    return slice;
  }
  if (recording_ != 0) CollectRecorded();
  if (run_->done()) {
    Finish(run_->tally().Encode(), slice);
  } else if (core_s_ - saved_core_s_ >= save_spacing_ * workshop.checkpoint_core_s ||
             recorded_bytes_ - saved_bytes_ >= kMaxUnsavedBytes) {
    slice.change = Save();
  }
  return slice;
}

void Computation::CollectRecorded() {
  for (const auto& [trial, times_ms] : run_->TakeSpikes()) {
    recorded_bytes_ += AppendChunks<double>(recording_, trial, times_ms, 1, chunks_);
  }
  const size_t width = std::get<FiringWork>(work_->task).recording.compartments.size();
  if (width == 0) return;
  recorded_bytes_ +=
      AppendChunks<float>(recording_, kVoltageTrial, run_->TakeVoltages(), width, chunks_);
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
    change.trials = internal::TrialsOf(std::get<FiringWork>(work_->task).unit, key_.batch);
    change.chunks = std::exchange(chunks_, {});
    change.plain_digest = PlainDigest(*work_);
  }
  saved_core_s_ = core_s_;
  saved_bytes_ = recorded_bytes_;
  return change;
}

}  // namespace heminode::server
