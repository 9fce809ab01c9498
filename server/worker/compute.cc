#include "server/worker/compute.h"

#include <memory>
#include <string>

#include "heminode/status_macros.h"
#include "server/work/clocks.h"
#include "server/work/exceptions.h"

namespace heminode::worker {

absl::StatusOr<v1::BatchResult> Compute(const server::Work& work, const v1::Batch& batch,
                                        absl::FunctionRef<bool(double)> keep_going) {
  constexpr double kSliceS = 0.05;
  v1::BatchResult result;
  *result.mutable_batch() = batch;
  const double start_s = server::ThreadCoreSeconds();
  std::unique_ptr<server::BatchComputation> computation;
  absl::Status status = server::CatchExceptions("the worker", [&]() -> absl::Status {
    computation = work.StartBatch({batch.index(), batch.duration_us()});
    while (true) {
      HEMINODE_RETURN_IF_ERROR(computation->Advance(kSliceS));
      if (computation->done()) break;
      if (!keep_going(computation->progress())) return absl::CancelledError();
    }
    result.set_tally(computation->result());
    return absl::OkStatus();
  });
  // A lack of memory here is no fault of the unit, which another machine may be able to compute.
  if (absl::IsCancelled(status) || absl::IsResourceExhausted(status)) return status;
  if (!status.ok()) result.set_error(std::string(status.message()));
  result.set_core_s(server::ThreadCoreSeconds() - start_s +
                    (computation ? computation->other_core_s() : 0));
  return result;
}

}  // namespace heminode::worker
