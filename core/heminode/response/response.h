#ifndef HEMINODE_RESPONSE_RESPONSE_H_
#define HEMINODE_RESPONSE_RESPONSE_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "heminode/response/measure.h"
#include "heminode/response/spectrum.h"

namespace heminode::internal {

// The root's response to a stimulus. A measure is absent if it was not asked for, or if the trials
// do not define it.
struct Response {
  int64_t trials = 0;
  int64_t spikes = 0;
  std::optional<Measure> rate_hz = std::nullopt;

  std::optional<Measure> baseline_hz = std::nullopt;
  std::optional<Measure> peak_hz = std::nullopt;
  std::optional<Measure> sustained_hz = std::nullopt;
  std::optional<Measure> latency_ms = std::nullopt;
  std::optional<Measure> jitter_ms = std::nullopt;
  std::optional<Measure> spike_probability = std::nullopt;  // Of a spike after the onset.

  std::optional<Measure> gain = std::nullopt;  // Hz / (µA/cm²)
  std::optional<Measure> phase_deg = std::nullopt;
  std::optional<Measure> vector_strength = std::nullopt;

  std::optional<Measure> information_bits_per_s = std::nullopt;
  std::optional<Measure> information_bits = std::nullopt;

  std::vector<Measure> psth_hz = {};
  std::vector<SpectrumPoint> spectrum = {};

  friend bool operator==(const Response&, const Response&) = default;
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_RESPONSE_H_
