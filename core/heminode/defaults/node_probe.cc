#include "heminode/defaults/node_probe.h"

#include <algorithm>
#include <cstdint>

#include "heminode/kernel/stepper.h"
#include "heminode/model/stability.h"
#include "heminode/stimulus/polyline.h"
#include "hwy/aligned_allocator.h"

namespace heminode::internal {
namespace {

std::array<double, 7> ProbeKey(const Membrane& membrane, double current) {
  const auto& [capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope] = membrane;
  return {capacitance, g_na, v_na, g_leak, v_leak, beta_m_slope, current};
}

Circuit DrivenNode(double current) {
  return {.compartments = {{.current = current}}, .compartment_of_node = {0}};
}

std::optional<VoltageRange> MeasureRange(const Membrane& membrane, double current) {
  // Each half of the simulation is longer than a period. The first half is discarded.
  const double half_ms = 30 + 10 * membrane.capacitance / membrane.g_leak;
  const double dt_ms =
      std::max(std::clamp(0.005 * membrane.capacitance, 0.002, 1.0), half_ms / 5e4);
  const std::array<uint64_t, 1> seeds = {1};
  const auto stepper =
      Stepper::Create(DrivenNode(current), {.dt_ms = dt_ms, .membrane = membrane}, seeds);
  constexpr int32_t kRows = 128;
  constexpr size_t kRowLength = Stepper::RowLength(1);
  const auto rows = hwy::AllocateAligned<float>(kRows * kRowLength);
  const int rounds = 1 + static_cast<int>(half_ms / dt_ms / kRows);
  VoltageRange range = {.trough = 1e9, .peak = -1e9};
  for (int round = 0; round < 2 * rounds; ++round) {
    if (!stepper->Advance(kRows, rows.get()).ok()) return std::nullopt;
    if (round < rounds) continue;
    for (size_t row = 0; row < kRows; ++row) {
      range.trough = std::min<double>(range.trough, rows[row * kRowLength]);
      range.peak = std::max<double>(range.peak, rows[row * kRowLength]);
    }
  }
  return range;
}

}  // namespace

std::optional<double> NodeProbe::Onset(const Membrane& membrane) {
  const auto [found, is_new] = onsets_.try_emplace(ProbeKey(membrane, 0));
  // With a lower sodium reversal potential, no spike can rise.
  if (is_new && membrane.v_na >= membrane.v_leak + 1) {
    found->second = RestLostAt(DrivenNode(1), membrane, [] { return true; }).value_or(std::nullopt);
  }
  return found->second;
}

std::optional<VoltageRange> NodeProbe::Range(const Membrane& membrane, double current) {
  const auto [found, is_new] = ranges_.try_emplace(ProbeKey(membrane, current));
  if (is_new) found->second = MeasureRange(membrane, current);
  return found->second;
}

double NodeProbe::ShareLostAt(const Stimulus& stimulus, double dt_us) {
  const auto [found, is_new] = lost_shares_.try_emplace({stimulus.waveform->digest(), dt_us});
  if (is_new) found->second = Polyline(stimulus).ShareLostAt(dt_us / 1000);
  return found->second;
}

}  // namespace heminode::internal
