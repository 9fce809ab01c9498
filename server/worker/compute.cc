#include "server/worker/compute.h"

#include <string>

#include "heminode/status_macros.h"
#include "heminode/threshold/threshold.h"
#include "server/queue/clocks.h"
#include "server/queue/exceptions.h"

namespace heminode::worker {
namespace {

constexpr double kSliceS = 0.05;

absl::Status RunTrials(const Unit& unit, absl::FunctionRef<bool(double)> keep_going,
                       v1::BatchResult& result) {
  internal::BatchRun run(unit, {result.batch().index(), result.batch().duration_us()});
  while (true) {
    HEMINODE_RETURN_IF_ERROR(run.Advance(kSliceS));
    if (run.done()) break;
    if (!keep_going(run.progress())) return absl::CancelledError();
  }
  result.set_tally(run.tally().Encode());
  return absl::OkStatus();
}

absl::Status Search(const server::ThresholdWork& work, absl::FunctionRef<bool(double)> keep_going,
                    v1::BatchResult& result) {
  HEMINODE_ASSIGN_OR_RETURN(const Threshold found, FindThreshold(work.tree, work.parameters,
                                                                 [&] { return keep_going(0); }));
  v1::Threshold& message = *result.mutable_threshold();
  if (found.onset) message.set_onset_current_ua_per_cm2(*found.onset);
  if (found.offset) message.set_offset_current_ua_per_cm2(*found.offset);
  if (found.limit) message.set_limit_current_ua_per_cm2(*found.limit);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::BatchResult> Compute(const server::Work& work, const v1::Batch& batch,
                                        absl::FunctionRef<bool(double)> keep_going) {
  v1::BatchResult result;
  *result.mutable_batch() = batch;
  const double start_s = server::ThreadCoreSeconds();
  const auto* firing = std::get_if<server::FiringWork>(&work.task);
  absl::Status status = server::CatchExceptions("the worker", [&] {
    return firing ? RunTrials(firing->unit, keep_going, result)
                  : Search(std::get<server::ThresholdWork>(work.task), keep_going, result);
  });
  // A lack of memory here is no fault of the unit, which another machine may be able to compute.
  if (absl::IsCancelled(status) || absl::IsResourceExhausted(status)) return status;
  if (!status.ok()) result.set_error(std::string(status.message()));
  result.set_core_s(server::ThreadCoreSeconds() - start_s);
  return result;
}

}  // namespace heminode::worker
