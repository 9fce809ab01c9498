#include "heminode/run/simulate.h"

#include "absl/strings/str_format.h"
#include "heminode/run/batch_run.h"
#include "heminode/status_macros.h"

namespace heminode {

absl::StatusOr<Firing> Simulate(const Tree& tree, const Parameters& parameters, double duration_s) {
  if (!(duration_s >= internal::kMinDurationS && duration_s <= internal::kMaxDurationS)) {
    return absl::InvalidArgumentError(absl::StrFormat("duration must be from %g to %g s, but is %g",
                                                      internal::kMinDurationS,
                                                      internal::kMaxDurationS, duration_s));
  }
  HEMINODE_ASSIGN_OR_RETURN(const Unit unit, Unit::Create(tree, parameters));
  internal::Tally tally;
  for (int64_t index = 0; index < internal::BatchCount(unit, duration_s); ++index) {
    internal::BatchRun run(unit, internal::BatchAt(unit, duration_s, index));
    while (!run.done()) HEMINODE_RETURN_IF_ERROR(run.Advance(1));
    tally.Merge(run.tally());
  }
  return tally.Estimate();
}

}  // namespace heminode
