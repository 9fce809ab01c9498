#include "server/planning/fingerprint.h"

#include "heminode/numerics/bytes.h"
#include "heminode/run/batch_run.h"
#include "heminode/status_macros.h"
#include "heminode/stimulus/trial_stimuli.h"
#include "server/planning/stimulus.h"

namespace heminode::server {

absl::StatusOr<std::string> EngineFingerprint(const v1::JobSpec& spec) {
  HEMINODE_ASSIGN_OR_RETURN(const Tree tree, Tree::FromParents({-1, 0, 0}));
  std::string bits;
  for (const Method method : {Method::kFast, Method::kEuler}) {
    HEMINODE_ASSIGN_OR_RETURN(
        const Unit unit, Unit::Create(tree, {.current = 70, .method = method, .discard_ms = 0}));
    const int64_t duration_us = method == Method::kFast ? 20'000 : 200;
    internal::BatchRun run(unit, {0, duration_us},
                           {.compartments = {0}, .interval_ms = duration_us / 1e3 / 32});
    while (!run.done()) HEMINODE_RETURN_IF_ERROR(run.Advance(1));
    internal::AppendAllBytes(bits, run.TakeVoltages());
  }
  if (!HasStimulus(spec)) return bits;
  // The lengths of these transforms have each of the factors that any noise uses.
  for (const double cutoff_hz : {21, 26, 32, 42}) {
    const auto signal =
        internal::TrialStimuli({.kind = StimulusKind::kNoise, .cutoff_hz = cutoff_hz}, 1).Signal(0);
    for (int i = 0; i < 16; ++i) internal::AppendBytes(bits, signal(61.7 * i));
  }
  return bits;
}

}  // namespace heminode::server
