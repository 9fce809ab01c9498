#include "heminode/threshold/ladder.h"

#include <algorithm>
#include <cmath>

#include "heminode/status_macros.h"

namespace heminode::internal {
namespace {

// Steps in about a millisecond of a core's time.
int64_t StepsBetweenAsking(const Circuit& circuit, const Scheme& scheme) {
  return 1 + (IsVectorised(scheme) ? 100'000 : 1'000) / std::ssize(circuit.compartments);
}

}  // namespace

Ladder::Ladder(const Circuit& circuit, const Scheme& scheme, const Detection& detection,
               const std::function<bool()>& keep_going)
    : dt_ms_(scheme.dt_ms),
      steps_between_asking_(StepsBetweenAsking(circuit, scheme)),
      chunk_steps_(std::min<int64_t>(steps_between_asking_, 40)),
      keep_going_(keep_going),
      stepper_(Stepper::Create(circuit, scheme, std::array<uint64_t, kRungs>{})),
      detector_(kRungs, detection, RestingVoltage(scheme.membrane)) {}

Ladder::Foothold Ladder::Mark(int32_t rung) const {
  Foothold foothold = {.rung = rung, .current = currents_[rung]};
  stepper_->Save(foothold.state);
  return foothold;
}

void Ladder::ReturnTo(const Foothold& foothold) {
  ByteReader reader(foothold.state);
  stepper_->Load(reader);
  for (int32_t rung = 0; rung < kRungs; ++rung) {
    stepper_->CopyLane(foothold.rung, rung);
    spikes_ms_[rung].clear();
  }
  currents_.fill(foothold.current);
}

absl::Status Ladder::Ramp(const Currents& targets, double duration_ms) {
  const auto chunks = static_cast<int64_t>(std::ceil(duration_ms / dt_ms_ / chunk_steps_));
  std::vector<float> rows(static_cast<size_t>(chunk_steps_) * kRungs);
  std::vector<Crossing> crossings;
  for (int64_t left = chunks; left > 0; --left) {
    if (detector_.steps_scanned() % steps_between_asking_ < chunk_steps_ && !keep_going_()) {
      return absl::CancelledError("the threshold search was cancelled");
    }
    for (int32_t rung = 0; rung < kRungs; ++rung) {
      currents_[rung] = targets[rung] - (targets[rung] - currents_[rung]) * (left - 1) / left;
      stepper_->SetCurrentScale(rung, currents_[rung]);
    }
    HEMINODE_RETURN_IF_ERROR(stepper_->Advance(chunk_steps_, rows.data()));
    detector_.Scan(rows.data(), chunk_steps_, crossings);
  }
  for (const Crossing& crossing : crossings) {
    spikes_ms_[crossing.lane].push_back(crossing.step * dt_ms_);
  }
  return absl::OkStatus();
}

bool Ladder::Fires(int32_t rung, double window_ms) const {
  const double now = detector_.steps_scanned() * dt_ms_;
  const std::vector<double>& spikes = spikes_ms_[rung];
  double longest = 0;
  for (size_t i = 1; i < spikes.size(); ++i) {
    if (spikes[i - 1] >= now - window_ms) longest = std::max(longest, spikes[i] - spikes[i - 1]);
  }
  return longest > 0 && now - spikes.back() < 2 * longest;
}

}  // namespace heminode::internal
