#include "server/queue/unit_progress.h"

#include <utility>

namespace heminode::server {

UnitProgress::UnitProgress(WorkPtr work, int64_t window)
    : work_(std::move(work)), merger_(work_->StartMerge()), window_(window) {
  StartRound();
}

bool UnitProgress::HasBatch() const {
  return !done() && taken_ < batch_count_ && taken_ - merged_ < window_;
}

Batch UnitProgress::TakeBatch() { return merger_->BatchAt(taken_++); }

void UnitProgress::Accept(Batch batch, absl::StatusOr<Entry> entry) {
  accepted_expected_core_s_ += work_->ExpectedCoreSeconds(batch);
  if (entry.ok() && entry->hold != nullptr) holds_.push_back(entry->hold);
  early_.emplace(batch.index, std::move(entry));
  // Errors are also handled in batch order, so the reported one does not depend on thread timing.
  while (!done() && !early_.empty() && early_.begin()->first == merged_) {
    const absl::StatusOr<Entry> next = std::move(early_.begin()->second);
    early_.erase(early_.begin());
    if (const absl::Status status = next.ok() ? Merge(*next) : next.status(); !status.ok()) {
      outcome_ = {.error = std::string(status.message())};
      recordings_.clear();
    } else if (++merged_ == batch_count_) {
      EndRound();
    }
  }
}

Outcome UnitProgress::OutcomeFor(int64_t unit, bool simulated) const {
  Outcome outcome = *outcome_;
  outcome.unit = unit;
  outcome.cached = !outcome.error && !simulated;
  return outcome;
}

double UnitProgress::SavedCoreSeconds(int64_t job, bool simulated) const {
  double saved_s = 0;
  for (const auto& [computed_for, core_s] : core_s_by_job_) {
    if (!simulated || computed_for != job) saved_s += core_s;
  }
  return saved_s;
}

void UnitProgress::StartRound() {
  batch_count_ = merger_->batch_count();
  taken_ = merged_ = 0;
  round_expected_core_s_ = merger_->expected_core_s();
  accepted_expected_core_s_ = 0;
  recordings_.clear();
  holds_.clear();
  core_s_by_job_.clear();
}

absl::Status UnitProgress::Merge(const Entry& entry) {
  core_s_by_job_[entry.job] += entry.core_s;
  if (entry.recording != 0) recordings_.push_back(entry.recording);
  return merger_->Merge(entry.result);
}

void UnitProgress::EndRound() {
  if (std::optional<Numbers> numbers = merger_->EndRound()) {
    outcome_ = {.numbers = *std::move(numbers)};
  } else {
    StartRound();
  }
}

}  // namespace heminode::server
