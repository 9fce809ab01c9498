#include "server/kinds/firing/firing_work.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "heminode/numerics/bytes.h"
#include "heminode/status_macros.h"

namespace heminode::server {
namespace {

// The places of a FiringOutcome's values. store/outcomes.cc reads version 1's rows in this order.
enum FiringPlace : uint8_t {
  kRate,
  kRateSe,
  kCv,
  kCvSe,
  kSpikeCount,
  kMeasuredS,
  kTrialCount,
  kCapped,
  kZeroRateReason
};

// Cuts `numbers` into chunks, between groups of `group` numbers.
template <typename Number>
void AppendChunks(int64_t trial, std::span<const Number> numbers, size_t group,
                  std::vector<RecordedChunk>& chunks) {
  const size_t most = std::max<size_t>(1, kMaxChunkBytes / (group * sizeof(Number))) * group;
  for (size_t first = 0; first < numbers.size(); first += most) {
    const auto piece = numbers.subspan(first, std::min(most, numbers.size() - first));
    chunks.push_back({trial, {reinterpret_cast<const char*>(piece.data()), piece.size_bytes()}});
  }
}

class FiringBatch final : public BatchComputation {
 public:
  FiringBatch(const FiringRequest& request, Batch batch)
      : run_(request.unit, batch, request.recording),
        traced_(request.recording.compartments.size()) {}

  absl::Status Advance(double core_s) override { return run_.Advance(core_s); }
  internal::BatchRun* shared_run() override { return &run_; }
  bool done() const override { return run_.done(); }
  double progress() const override { return run_.progress(); }
  std::string result() const override { return run_.tally().Encode(); }
  std::optional<std::string> Checkpoint() const override { return run_.Checkpoint(); }
  absl::Status Restore(std::string_view checkpoint) override { return run_.Restore(checkpoint); }

  std::vector<RecordedChunk> TakeRecorded() override {
    std::vector<RecordedChunk> chunks;
    for (const auto& [trial, times_ms] : run_.TakeSpikes()) {
      AppendChunks<double>(trial, times_ms, 1, chunks);
    }
    if (traced_ > 0) AppendChunks<float>(kVoltageTrial, run_.TakeVoltages(), traced_, chunks);
    return chunks;
  }

 private:
  internal::BatchRun run_;
  size_t traced_;
};

// A fixed duration takes one round. With a precision, each round is longer than the last.
class FiringMerger final : public BatchMerger {
 public:
  explicit FiringMerger(const FiringRequest& request)
      : request_(request), duration_s_(request.precision ? NextDuration(0) : request.duration_s) {}

  int64_t batch_count() const override { return internal::BatchCount(request_.unit, duration_s_); }
  Batch BatchAt(int64_t index) const override {
    return internal::BatchAt(request_.unit, duration_s_, index);
  }
  double expected_core_s() const override {
    return internal::ExpectedCoreSeconds(request_.unit, duration_s_);
  }

  absl::Status Merge(std::string_view result) override {
    HEMINODE_ASSIGN_OR_RETURN(const internal::Tally tally, internal::Tally::Decode(result));
    tally_.Merge(tally);
    return absl::OkStatus();
  }

  std::optional<Numbers> EndRound() override {
    if (!request_.precision) return ToNumbers({tally_.Estimate()});
    if (const double next_s = NextDuration(duration_s_); next_s > duration_s_) {
      duration_s_ = next_s;
      tally_ = {};
      return std::nullopt;
    }
    return ToNumbers({tally_.Estimate(), !internal::MeetsPrecision(tally_, *request_.precision)});
  }

 private:
  double NextDuration(double done_s) const {
    return internal::NextDuration(request_.unit, tally_, done_s, *request_.precision,
                                  request_.duration_s);
  }

  const FiringRequest& request_;
  internal::Tally tally_;
  double duration_s_;
};

WorkIdentity IdentityOf(const FiringRequest& request) {
  WorkIdentity identity = {.key = request.unit.Key()};
  const auto& [spikes, compartments, interval_ms] = request.recording;
  if (spikes || !compartments.empty()) {
    identity.recording =
        absl::StrCat(spikes ? " spikes " : " ", std::bit_cast<uint64_t>(interval_ms), " ",
                     absl::StrJoin(compartments, ","));
  }
  internal::AppendBytes(identity.extent, request.duration_s, request.precision.value_or(0));
  return identity;
}

double LikelyDurationS(const FiringRequest& request) {
  if (!request.precision) return request.duration_s;
  // After T seconds, a rate's squared relative error is CV² / (rate T). This is a typical CV² /
  // rate.
  constexpr double kTypicalVarianceTimeS = 0.03;
  const double needed_s = kTypicalVarianceTimeS / (*request.precision * *request.precision);
  return std::min(request.duration_s, std::max(needed_s, 60.0));
}

// How long it will take to reach the precision, judged from a short simulation. Absent if even that
// would be slow.
std::optional<double> MeasureDurationS(const FiringRequest& request) {
  constexpr double kShortDurationS = 15;
  constexpr double kAffordableCoreS = 0.15;
  const Batch batch = internal::BatchAt(request.unit, kShortDurationS, 0);
  if (internal::ExpectedCoreSeconds(request.unit, batch) > kAffordableCoreS) return std::nullopt;
  internal::BatchRun run(request.unit, batch);
  while (!run.done()) {
    if (!run.Advance(1).ok()) return std::nullopt;
  }
  const Firing firing = run.tally().Estimate();
  const double first_round_s =
      internal::NextDuration(request.unit, {}, 0, *request.precision, request.duration_s);
  if (firing.rate_se_hz == 0) return first_round_s;
  if (firing.spikes == 0 || !firing.rate_se_hz) return request.duration_s;
  const double excess = *firing.rate_se_hz / (*request.precision * firing.rate_hz);
  return std::clamp(firing.measured_s * excess * excess, first_round_s, request.duration_s);
}

class FiringWork final : public Work {
 public:
  explicit FiringWork(FiringRequest request)
      : Work(IdentityOf(request),
             internal::ExpectedCoreSeconds(request.unit, LikelyDurationS(request))),
        request_(std::move(request)) {}

  std::unique_ptr<BatchMerger> StartMerge() const override {
    return std::make_unique<FiringMerger>(request_);
  }
  std::unique_ptr<BatchComputation> StartBatch(Batch batch) const override {
    return std::make_unique<FiringBatch>(request_, batch);
  }
  double ExpectedCoreSeconds(Batch batch) const override {
    return internal::ExpectedCoreSeconds(request_.unit, batch);
  }
  internal::Trials TrialsOf(Batch batch) const override {
    return internal::TrialsOf(request_.unit, batch);
  }

  std::optional<LaneSharing> SharingOf(Batch batch) const override {
    return internal::LaneSharingOf(request_.unit, batch, request_.recording);
  }

  bool HasBatch(Batch batch) const override {
    const auto& [unit, duration_s, precision, recording] = request_;
    return batch.index >= 0 && batch.index < internal::BatchCount(unit, duration_s) &&
           batch == internal::BatchAt(unit, duration_s, batch.index);
  }

  bool IsResultOf(Batch batch, std::string_view bytes) const override {
    const absl::StatusOr<internal::Tally> tally = internal::Tally::Decode(bytes);
    if (!tally.ok()) return false;
    const Firing firing = tally->Estimate();
    return firing.trials == TrialsOf(batch).count &&
           std::abs(firing.measured_s * 1e6 - static_cast<double>(batch.duration_us)) <= 1;
  }

  std::optional<double> MeasureCostRatio() const override {
    const std::optional<double> ratio = Work::MeasureCostRatio();
    if (!ratio || !request_.precision) return ratio;
    const double duration_s = MeasureDurationS(request_).value_or(LikelyDurationS(request_));
    return *ratio * internal::ExpectedCoreSeconds(request_.unit, duration_s) / expected_core_s();
  }

 private:
  FiringRequest request_;
};

}  // namespace

WorkPtr MakeFiringWork(FiringRequest request) {
  return std::make_shared<FiringWork>(std::move(request));
}

Numbers ToNumbers(const FiringOutcome& outcome) {
  const Firing& firing = outcome.firing;
  return {firing.rate_hz,
          firing.rate_se_hz.value_or(kUndefined),
          firing.cv.value_or(kUndefined),
          firing.cv_se.value_or(kUndefined),
          static_cast<double>(firing.spikes),
          firing.measured_s,
          static_cast<double>(firing.trials),
          outcome.capped ? 1.0 : 0.0,
          static_cast<double>(firing.zero_rate_reason)};
}

FiringOutcome ToFiringOutcome(const Numbers& numbers) {
  const auto whole = [&numbers](FiringPlace place) {
    return static_cast<int64_t>(NumberAt(numbers, place).value_or(0));
  };
  return {.firing = {.rate_hz = NumberAt(numbers, kRate).value_or(0),
                     .rate_se_hz = NumberAt(numbers, kRateSe),
                     .cv = NumberAt(numbers, kCv),
                     .cv_se = NumberAt(numbers, kCvSe),
                     .spikes = whole(kSpikeCount),
                     .measured_s = NumberAt(numbers, kMeasuredS).value_or(0),
                     .trials = whole(kTrialCount),
                     .zero_rate_reason = static_cast<ZeroRateReason>(whole(kZeroRateReason))},
          .capped = whole(kCapped) != 0};
}

}  // namespace heminode::server
