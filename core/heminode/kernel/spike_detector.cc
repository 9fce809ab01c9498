#include "heminode/kernel/spike_detector.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "heminode/kernel/lanes.h"

namespace heminode::internal {

constexpr float kNoLevel = std::numeric_limits<float>::infinity();

Detection LevelsForSteps(Detection detection, const Compartment& root, const Scheme& scheme) {
  if (scheme.method == Method::kEuler) return detection;
  // White noise at the root carries its voltage past the highest step by -zeta(1/2) / sqrt(2 pi)
  // times the SD of one step's kick, on average.
  const double kick =
      std::sqrt(2 * root.noise * scheme.dt_ms) / (root.weight * scheme.membrane.capacitance);
  // The scheme's own error raises a spike's peak already: by a measured 1.5 mV at 50 µs.
  const double overshoot = 1.5 * (scheme.dt_ms / 0.05) * (scheme.dt_ms / 0.05);
  detection.spike_level -= std::clamp(0.5826 * kick - overshoot, 0.0,
                                      (detection.spike_level - detection.rearm_level) / 2);
  return detection;
}

SpikeDetector::SpikeDetector(int32_t lanes, const Detection& detection, double start_voltage)
    : spike_level_(static_cast<float>(detection.spike_level)),
      rearm_level_(static_cast<float>(detection.rearm_level)),
      last_row_(Stepper::RowLength(lanes), static_cast<float>(start_voltage)),
      floors_(last_row_.size(), -kNoLevel),
      ceilings_(last_row_.size(), kNoLevel) {
  for (int32_t lane = 0; lane < lanes; ++lane) Arm(lane, last_row_[lane] < spike_level_);
}

void SpikeDetector::Arm(int32_t lane, bool armed) {
  floors_[lane] = armed ? -kNoLevel : rearm_level_;
  ceilings_[lane] = armed ? spike_level_ : kNoLevel;
}

void SpikeDetector::Scan(const float* rows, int32_t steps, std::vector<Crossing>& crossings) {
  if (steps == 0) return;
  const auto length = static_cast<int32_t>(last_row_.size());
  const auto row_at = [&](int32_t row) {
    return row < 0 ? last_row_.data() : rows + static_cast<size_t>(row) * length;
  };
  for (int32_t first = 0; first < length; first += kExcursionLanes) {
    for (int32_t from = 0; from < steps;) {
      auto [row, lanes] =
          FindExcursion(rows + first, length, from, steps, &floors_[first], &ceilings_[first]);
      from = row + 1;
      for (; lanes != 0; lanes &= lanes - 1) {
        const int32_t lane = first + std::countr_zero(lanes);
        const bool armed = ceilings_[lane] != kNoLevel;
        Arm(lane, !armed);
        if (!armed) continue;
        const double before = row_at(row - 1)[lane];
        const double fraction = (spike_level_ - before) / (row_at(row)[lane] - before);
        crossings.push_back({lane, static_cast<double>(steps_scanned_ + row) + fraction});
      }
    }
  }
  std::copy_n(row_at(steps - 1), length, last_row_.begin());
  steps_scanned_ += steps;
}

void SpikeDetector::Save(std::string& bytes) const {
  AppendBytes(bytes, steps_scanned_);
  for (const auto* numbers : {&last_row_, &floors_, &ceilings_}) AppendAllBytes(bytes, *numbers);
}

void SpikeDetector::Load(ByteReader& reader) {
  reader.Read(steps_scanned_);
  for (auto* numbers : {&last_row_, &floors_, &ceilings_}) reader.ReadAll(*numbers);
}

}  // namespace heminode::internal
