#include "server/queue/unit_run.h"

#include <utility>

#include "heminode/status_macros.h"
#include "server/queue/cache_format.h"

namespace heminode::server {

double BatchCost(const Work& work, internal::Batch batch) {
  const auto* firing = std::get_if<FiringWork>(&work.task);
  return firing ? internal::ExpectedCoreSeconds(firing->unit, batch) : work.expected_core_s;
}

UnitRun::UnitRun(std::shared_ptr<const Work> work, int64_t window)
    : work_(std::move(work)), window_(window), round_cost_s_(work_->expected_core_s) {
  const auto* firing = std::get_if<FiringWork>(&work_->task);
  if (firing == nullptr) return;
  StartRound(firing->precision ? internal::NextDuration(firing->unit, tally_, 0, *firing->precision,
                                                        firing->duration_s)
                               : firing->duration_s);
}

bool UnitRun::HasBatch() const {
  return !done() && taken_ < batch_count_ && taken_ - merged_ < window_;
}

internal::Batch UnitRun::TakeBatch() {
  const int64_t index = taken_++;
  const auto* firing = std::get_if<FiringWork>(&work_->task);
  return firing ? internal::BatchAt(firing->unit, duration_s_, index) : internal::Batch{};
}

void UnitRun::Accept(internal::Batch batch, absl::StatusOr<Entry> entry) {
  accepted_cost_s_ += BatchCost(*work_, batch);
  if (entry.ok() && entry->hold != nullptr) holds_.push_back(entry->hold);
  early_.emplace(batch.index, std::move(entry));
  // Errors wait their turn too, so that the one reported does not depend on the threads.
  while (!done() && !early_.empty() && early_.begin()->first == merged_) {
    const absl::StatusOr<Entry> next = std::move(early_.begin()->second);
    early_.erase(early_.begin());
    if (const absl::Status status = next.ok() ? Merge(*next) : next.status(); !status.ok()) {
      outcome_ = {.value = UnitFailure{std::string(status.message())}};
      recordings_.clear();
    } else if (++merged_ == batch_count_ && !done()) {
      EndRound();
    }
  }
}

Outcome UnitRun::OutcomeFor(int64_t unit, bool simulated) const {
  Outcome outcome = *outcome_;
  outcome.unit = unit;
  outcome.cached = !std::holds_alternative<UnitFailure>(outcome.value) && !simulated;
  return outcome;
}

double UnitRun::SavedCoreSeconds(int64_t job, bool simulated) const {
  double saved_s = 0;
  for (const auto& [maker, core_s] : core_s_by_job_) {
    if (!simulated || maker != job) saved_s += core_s;
  }
  return saved_s;
}

void UnitRun::StartRound(double duration_s) {
  const Unit& unit = std::get<FiringWork>(work_->task).unit;
  duration_s_ = duration_s;
  batch_count_ = internal::BatchCount(unit, duration_s);
  taken_ = merged_ = 0;
  round_cost_s_ = internal::ExpectedCoreSeconds(unit, duration_s);
  accepted_cost_s_ = 0;
  tally_ = {};
  recordings_.clear();
  holds_.clear();
  core_s_by_job_.clear();
}

absl::Status UnitRun::Merge(const Entry& entry) {
  core_s_by_job_[entry.job] += entry.core_s;
  if (entry.recording != 0) recordings_.push_back(entry.recording);
  if (std::holds_alternative<ThresholdWork>(work_->task)) {
    HEMINODE_ASSIGN_OR_RETURN(const Threshold threshold, DecodeThreshold(entry.result));
    outcome_ = {.value = threshold};
    return absl::OkStatus();
  }
  HEMINODE_ASSIGN_OR_RETURN(const internal::Tally tally, internal::Tally::Decode(entry.result));
  tally_.Merge(tally);
  return absl::OkStatus();
}

void UnitRun::EndRound() {
  const FiringWork& firing = std::get<FiringWork>(work_->task);
  if (firing.precision) {
    const double next_s = internal::NextDuration(firing.unit, tally_, duration_s_,
                                                 *firing.precision, firing.duration_s);
    if (next_s > duration_s_) {
      StartRound(next_s);
      return;
    }
  }
  outcome_ = {.capped = firing.precision && !internal::MeetsPrecision(tally_, *firing.precision),
              .value = tally_.Estimate()};
}

}  // namespace heminode::server
