#include "server/work/work.h"

#include "server/crypto/sha256.h"
#include "server/work/clocks.h"

namespace heminode::server {
namespace {

Digest FirstHalf(const std::string& hash) {
  Digest digest = {};
  hash.copy(digest.data(), digest.size());
  return digest;
}

}  // namespace

std::vector<absl::Status> AdvanceTogether(std::span<BatchComputation* const> batches,
                                          double core_s) {
  if (batches.size() == 1) return {batches[0]->Advance(core_s)};
  std::vector<internal::BatchRun*> runs;
  for (BatchComputation* batch : batches) runs.push_back(batch->shared_run());
  std::vector<absl::Status> statuses = internal::AdvanceTogether(runs, core_s);
  for (size_t i = 0; i < batches.size(); ++i) {
    if (statuses[i].ok()) batches[i]->AfterSharedSteps();
  }
  return statuses;
}

Work::Work(const WorkIdentity& identity, double expected_core_s)
    : extent_(identity.extent), expected_core_s_(expected_core_s) {
  const std::string hash = Sha256(identity.key);
  plain_digest_ = FirstHalf(hash);
  digest_ =
      identity.recording.empty() ? plain_digest_ : FirstHalf(Sha256(hash + identity.recording));
}

// Setting up counts once. The slices that are run stand for the whole first batch.
std::optional<double> Work::MeasureCostRatio() const {
  constexpr double kSliceS = 0.005;
  constexpr double kLongestS = 0.6;
  const Batch batch = StartMerge()->BatchAt(0);
  const double start_s = ThreadCoreSeconds();
  const std::unique_ptr<BatchComputation> computation = StartBatch(batch);
  const double ready_s = ThreadCoreSeconds();
  const auto used_s = [&] { return ThreadCoreSeconds() - ready_s + computation->other_core_s(); };
  while (computation->progress() == 0) {
    if (used_s() > kLongestS || !computation->Advance(kSliceS).ok()) return std::nullopt;
  }
  return (ready_s - start_s + used_s() / computation->progress()) / ExpectedCoreSeconds(batch);
}

}  // namespace heminode::server
