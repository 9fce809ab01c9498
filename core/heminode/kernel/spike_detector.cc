#include "heminode/kernel/spike_detector.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace heminode::internal {
namespace {

// As ScanLanes. For one lane, a plain loop is faster.
int32_t ScanFirstLane(const ScanInput& input, uint64_t& armed, SpikeRow* found) {
  bool is_armed = (armed & 1) != 0;
  int32_t count = 0;
  const float* voltage = input.rows;
  for (int32_t row = 0; row < input.row_count; ++row, voltage += input.row_length) {
    if (is_armed ? *voltage >= input.spike_level : *voltage < input.rearm_level) {
      if (is_armed) found[count++] = {row, 1};
      is_armed = !is_armed;
    }
  }
  armed = is_armed ? 1 : 0;
  return count;
}

}  // namespace

Detection LevelsForSteps(Detection detection, const Compartment& root, const Scheme& scheme) {
  if (scheme.method == Method::kEuler) return detection;
  // With white noise at the root, the true maximum of the voltage exceeds the highest sampled
  // value, on average by -zeta(1/2) / sqrt(2 pi) times the SD of one step's noise increment.
  const double increment_sd =
      std::sqrt(2 * root.noise * scheme.dt_ms) / (root.weight * scheme.membrane.capacitance);
  // Two measured terms correct that for long steps. They exceed the membrane's time constant at the
  // peak, which lowers the true maximum, and the scheme's own error already raises the peak.
  const double length = std::min(1.0, (scheme.dt_ms / 0.1) * (scheme.dt_ms / 0.1));
  const double missed = 0.5826 * increment_sd * (1 - 0.12 * length);
  const double overshoot = std::min(7 * length, 2.15);
  detection.spike_level -=
      std::clamp(missed - overshoot, 0.0, (detection.spike_level - detection.rearm_level) / 2);
  return detection;
}

SpikeDetector::SpikeDetector(int32_t lanes, const Detection& detection, double start_voltage)
    : lanes_(lanes),
      spike_level_(static_cast<float>(detection.spike_level)),
      rearm_level_(static_cast<float>(detection.rearm_level)),
      last_row_(Stepper::RowLength(lanes), static_cast<float>(start_voltage)),
      armed_((lanes + kMaxScanLanes - 1) / kMaxScanLanes,
             last_row_[0] < spike_level_ ? ~uint64_t{0} : 0) {}

void SpikeDetector::Scan(const float* rows, int32_t steps, int32_t row_length,
                         std::vector<Crossing>& crossings) {
  if (steps == 0) return;
  const auto length = static_cast<int32_t>(last_row_.size());
  const auto row_at = [&](int32_t row) {
    return row < 0 ? last_row_.data() : rows + static_cast<size_t>(row) * row_length;
  };
  found_.resize(steps);
  for (int32_t first = 0; first < length; first += kMaxScanLanes) {
    const int32_t width = std::min(length - first, kMaxScanLanes);
    const ScanInput input = {rows + first, width, row_length, steps, spike_level_, rearm_level_};
    uint64_t& armed = armed_[first / kMaxScanLanes];
    const int32_t count = (lanes_ == 1 ? ScanFirstLane : ScanLanes)(input, armed, found_.data());
    for (auto [row, lanes] : std::span(found_).first(count)) {
      for (; lanes != 0; lanes &= lanes - 1) {
        const int32_t lane = first + std::countr_zero(lanes);
        if (lane >= lanes_) break;
        const double before = row_at(row - 1)[lane];
        const double fraction = (spike_level_ - before) / (row_at(row)[lane] - before);
        crossings.push_back({lane, static_cast<double>(steps_scanned_ + row) + fraction});
      }
    }
  }
  std::copy_n(row_at(steps - 1), lanes_, last_row_.begin());
  steps_scanned_ += steps;
}

void SpikeDetector::Save(std::string& bytes) const {
  AppendBytes(bytes, steps_scanned_);
  AppendAllBytes(bytes, last_row_);
  AppendAllBytes(bytes, armed_);
}

void SpikeDetector::Load(ByteReader& reader) {
  reader.Read(steps_scanned_);
  reader.ReadAll(last_row_);
  reader.ReadAll(armed_);
}

}  // namespace heminode::internal
