#ifndef HEMINODE_RESPONSE_RESPONSE_RUN_H_
#define HEMINODE_RESPONSE_RESPONSE_RUN_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "heminode/response/response_sums.h"
#include "heminode/run/batch_run.h"
#include "heminode/statistics/firing.h"

namespace heminode::internal {

// Simulates one batch of a unit that has a stimulus, and analyses its trials when they end.
// Slicing, saving and restoring do not change the result.
class ResponseRun {
 public:
  // `unit` must outlive it.
  ResponseRun(const Unit& unit, Batch batch, const Analysis& analysis);

  // As in BatchRun.
  absl::Status Advance(double core_s);
  bool done() const { return sums_.has_value(); }
  double progress() const { return run_.progress(); }
  std::string Checkpoint() const;
  absl::Status Restore(std::string_view checkpoint);

  // For AdvanceTogether, which must be followed by TakeProgress.
  BatchRun& run() { return run_; }
  void TakeProgress();

  // Only when done().
  const ResponseSums& sums() const { return *sums_; }
  ZeroRateReason zero_rate_reason() const { return run_.tally().Estimate().zero_rate_reason; }

 private:
  void Analyse();

  const Unit& unit_;
  Analysis analysis_;
  Trials trials_;
  BatchRun run_;
  std::vector<std::vector<double>> spikes_ms_;  // Of each trial.
  std::optional<ResponseSums> sums_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_RESPONSE_RUN_H_
