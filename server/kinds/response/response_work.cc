#include "server/kinds/response/response_work.h"

#include <algorithm>
#include <memory>
#include <string>
#include <utility>

#include "heminode/numerics/bytes.h"
#include "heminode/response/response_run.h"
#include "heminode/response/stimulus_analysis.h"
#include "heminode/run/seeds.h"
#include "heminode/status_macros.h"
#include "server/kinds/response/response_outcome.h"

namespace heminode::server {
namespace {

struct ResponseRequest {
  Unit unit;
  double duration_s;
  internal::Analysis analysis;
};

// A batch's result is its sums, and then one byte that says why it had no spike.
struct ResponseBatchResult {
  internal::ResponseSums sums;
  ZeroRateReason zero_rate_reason;
};

absl::StatusOr<ResponseBatchResult> DecodeResponseBatch(const internal::Analysis& analysis,
                                                        std::string_view bytes) {
  const auto reason = bytes.empty() ? ZeroRateReason::kMixed : ZeroRateReason(bytes.back());
  if (reason >= ZeroRateReason::kMixed) return absl::DataLossError("a result's bytes are damaged");
  bytes.remove_suffix(1);
  HEMINODE_ASSIGN_OR_RETURN(auto sums, internal::ResponseSums::Decode(analysis, bytes));
  return ResponseBatchResult{std::move(sums), reason};
}

class ResponseBatch final : public BatchComputation {
 public:
  ResponseBatch(const ResponseRequest& request, Batch batch)
      : run_(request.unit, batch, request.analysis) {}

  absl::Status Advance(double core_s) override { return run_.Advance(core_s); }
  internal::BatchRun* shared_run() override { return &run_.run(); }
  void AfterSharedSteps() override { run_.TakeProgress(); }
  bool done() const override { return run_.done(); }
  double progress() const override { return run_.progress(); }
  std::string result() const override {
    return run_.sums().Encode() + static_cast<char>(run_.zero_rate_reason());
  }
  std::optional<std::string> Checkpoint() const override { return run_.Checkpoint(); }
  absl::Status Restore(std::string_view checkpoint) override { return run_.Restore(checkpoint); }

 private:
  internal::ResponseRun run_;
};

// Making, storing and merging a batch's sums takes about 50 ns for each of their bytes. Counting
// that also limits how much a worker uploads at once, since it borrows work by expected time.
double AnalysisCoreSeconds(const internal::Analysis& analysis) {
  return 50e-9 * (3 * static_cast<double>(analysis.bins()) + 32.0 * analysis.harmonics);
}

double ResponseCoreSeconds(const ResponseRequest& request) {
  const auto batches = static_cast<double>(internal::BatchCount(request.unit, request.duration_s));
  return internal::ExpectedCoreSeconds(request.unit, request.duration_s) +
         batches * AnalysisCoreSeconds(request.analysis);
}

class ResponseMerger final : public BatchMerger {
 public:
  explicit ResponseMerger(const ResponseRequest& request) : request_(request) {}

  int64_t batch_count() const override {
    return internal::BatchCount(request_.unit, request_.duration_s);
  }
  Batch BatchAt(int64_t index) const override {
    return internal::BatchAt(request_.unit, request_.duration_s, index);
  }
  double expected_core_s() const override { return ResponseCoreSeconds(request_); }

  absl::Status Merge(std::string_view bytes) override {
    HEMINODE_ASSIGN_OR_RETURN(auto result, DecodeResponseBatch(request_.analysis, bytes));
    reason_ = CombinedReason(reason_, result.zero_rate_reason);
    if (sums_) return sums_->Merge(result.sums);
    sums_ = std::move(result.sums);
    return absl::OkStatus();
  }

  std::optional<Numbers> EndRound() override {
    return ResponseNumbers(request_.analysis, sums_->Estimate(), reason_);
  }

 private:
  // If any batch saw the root oscillate, that reason takes precedence, as it does in a Tally.
  static ZeroRateReason CombinedReason(ZeroRateReason a, ZeroRateReason b) {
    constexpr auto kOscillates = ZeroRateReason::kBelowSpikeLevel;
    return a == kOscillates || b == kOscillates ? kOscillates : std::max(a, b);
  }

  const ResponseRequest& request_;
  // Absent until the first batch comes, since many mergers may be waiting.
  std::optional<internal::ResponseSums> sums_;
  ZeroRateReason reason_ = ZeroRateReason::kNone;
};

// Only the cache's key has the bins. The noise is seeded from the unit's own key.
WorkIdentity ResponseIdentity(const ResponseRequest& request) {
  WorkIdentity identity = {.key = "response"};
  internal::AppendBytes(identity.key, request.analysis.bin_ms);
  identity.key += request.unit.Key();
  internal::AppendBytes(identity.extent,
                        internal::WindowCount(request.duration_s, request.analysis.window_ms));
  return identity;
}

class ResponseWork final : public Work {
 public:
  explicit ResponseWork(ResponseRequest request)
      : Work(ResponseIdentity(request), ResponseCoreSeconds(request)),
        request_(std::move(request)) {}

  std::unique_ptr<BatchMerger> StartMerge() const override {
    return std::make_unique<ResponseMerger>(request_);
  }
  std::unique_ptr<BatchComputation> StartBatch(Batch batch) const override {
    return std::make_unique<ResponseBatch>(request_, batch);
  }
  double ExpectedCoreSeconds(Batch batch) const override {
    return internal::ExpectedCoreSeconds(request_.unit, batch) +
           AnalysisCoreSeconds(request_.analysis);
  }

  std::optional<LaneSharing> SharingOf(Batch batch) const override {
    return internal::LaneSharingOf(request_.unit, batch, {});
  }

  bool HasBatch(Batch batch) const override {
    const auto& [unit, duration_s, analysis] = request_;
    return batch.index >= 0 && batch.index < internal::BatchCount(unit, duration_s) &&
           batch == internal::BatchAt(unit, duration_s, batch.index);
  }

  bool IsResultOf(Batch batch, std::string_view bytes) const override {
    const auto result = DecodeResponseBatch(request_.analysis, bytes);
    const internal::Trials trials = internal::TrialsOf(request_.unit, batch);
    return result.ok() && result->sums.first_trial() == trials.first &&
           result->sums.trials() == trials.count;
  }

 private:
  ResponseRequest request_;
};

}  // namespace

WorkPtr MakeResponseWork(Unit unit, double duration_s, double bin_ms) {
  const internal::Analysis analysis =
      internal::AnalysisOf(unit.parameters().stimulus, bin_ms, internal::TrialsDiffer(unit));
  return std::make_shared<ResponseWork>(ResponseRequest{std::move(unit), duration_s, analysis});
}

}  // namespace heminode::server
