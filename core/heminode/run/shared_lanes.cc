#include "heminode/run/shared_lanes.h"

#include <algorithm>
#include <chrono>
#include <map>
#include <string>
#include <utility>

#include "heminode/kernel/vector_stepper.h"
#include "heminode/numerics/random.h"
#include "heminode/run/batch_state.h"
#include "heminode/stimulus/band_noise.h"

namespace heminode::internal {
namespace {

// A whole cycle of steps must be brief, since a slice cannot end within one.
constexpr size_t kMostSharingCompartments = 10'000;
// Each batch holds the knots of its noise stimulus, and dozens of batches are in memory together.
constexpr size_t kMostSharingKnots = 1 << 13;

std::string SharingKey(const Unit& unit) {
  std::string key = WiringOf(unit.circuit());
  const auto& [capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope] = unit.parameters().membrane;
  AppendBytes(key, unit.dt_us(), capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope);
  return key;
}

struct SharingBatch {
  BatchState* state;
  absl::Status* status;

  bool running() const { return status->ok() && state->steps_left() > 0; }
};

// Every batch takes whole rounds, alone or not, so even a failure comes at the same step.
void StepSideBySide(const std::vector<SharingBatch>& batches, double core_s) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::duration<double>(core_s);
  std::vector<LanePart> parts;
  int32_t lanes = 0;
  for (const auto& [state, status] : batches) {
    parts.push_back({&state->unit.circuit(), state->seeds, state->stimulus.get()});
    lanes += state->trials.count;
  }
  VectorStepper stepper(parts, batches[0].state->scheme);
  for (size_t i = 0; i < batches.size(); ++i) {
    ByteReader reader(batches[i].state->saved_lanes);
    if (reader.remaining() > 0) stepper.LoadPart(i, reader);
  }

  const int32_t round =
      VectorStepper::kStepsPerCycle * (parts[0].circuit->compartments.size() <= 64 ? 2 : 1);
  const int32_t row_length = Stepper::RowLength(lanes);
  // The last row is padding, which a detector reads beyond its own lanes.
  const size_t size = static_cast<size_t>(round + 1) * row_length;
  const auto root = hwy::AllocateAligned<float>(size);
  std::fill_n(root.get(), size, 0.0F);
  for (bool goes_on = true; goes_on;) {
    stepper.Step(round, root.get());
    int32_t first_lane = 0;
    int32_t busy_lanes = 0;
    for (size_t i = 0; i < batches.size(); ++i) {
      const auto& [state, status] = batches[i];
      if (batches[i].running()) {
        *status = stepper.StatusOf(i);
        if (status->ok()) {
          const auto steps = static_cast<int32_t>(std::min<int64_t>(round, state->steps_left()));
          state->Observe(root.get() + first_lane, steps, row_length);
        } else {
          goes_on = false;  // Its lanes would slow the others down.
        }
      }
      first_lane += state->trials.count;
      if (batches[i].running()) busy_lanes += state->trials.count;
    }
    goes_on = goes_on && 4 * busy_lanes > 3 * lanes && std::chrono::steady_clock::now() < end;
  }

  for (size_t i = 0; i < batches.size(); ++i) {
    const auto& [state, status] = batches[i];
    state->saved_lanes.clear();
    if (batches[i].running()) stepper.SavePart(i, state->saved_lanes);
    status->Update(state->CheckResolved());
  }
}

}  // namespace

bool CanShareLanes(const Unit& unit, Batch batch, const Recording& recording) {
  const Stimulus& stimulus = unit.parameters().stimulus;
  if (stimulus.kind == StimulusKind::kNoise &&
      std::cmp_greater(NoiseSplines::KnotCount(stimulus), kMostSharingKnots))
    return false;
  return TrialsOf(unit, batch).count < kWidestVector && recording.compartments.empty() &&
         unit.circuit().compartments.size() <= kMostSharingCompartments &&
         IsVectorised(SchemeOf(unit.parameters()));
}

std::optional<LaneSharing> LaneSharingOf(const Unit& unit, Batch batch,
                                         const Recording& recording) {
  // The end of a long simulation is a small part of it, and should not wait for other units.
  if (batch.index > 0 || !CanShareLanes(unit, batch, recording)) return std::nullopt;
  return LaneSharing{.group = SeedFrom(SharingKey(unit)),
                     .lanes = TrialsOf(unit, batch).count,
                     .vector_lanes = LanesInVector(),
                     .best_lanes = LanesSteppedTogether(unit)};
}

std::vector<absl::Status> AdvanceTogether(std::span<BatchRun* const> runs, double core_s) {
  std::vector<absl::Status> statuses(runs.size());
  std::map<std::string, std::vector<SharingBatch>> groups;
  for (size_t i = 0; i < runs.size(); ++i) {
    BatchState& state = *runs[i]->state_;
    if (state.stepper != nullptr || runs[i]->done()) {
      statuses[i] = runs[i]->done() ? state.CheckResolved()
                                    : runs[i]->Advance(core_s / static_cast<double>(runs.size()));
    } else {
      groups[SharingKey(state.unit)].push_back({&state, &statuses[i]});
    }
  }
  for (const auto& [key, batches] : groups) {
    StepSideBySide(batches,
                   core_s * static_cast<double>(batches.size()) / static_cast<double>(runs.size()));
  }
  return statuses;
}

}  // namespace heminode::internal
