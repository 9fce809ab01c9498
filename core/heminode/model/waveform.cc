#include "heminode/model/waveform.h"

#include <openssl/sha.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"

namespace heminode {
namespace {

template <typename Number>
std::string HashOfArray(std::span<const Number> numbers) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> hash = {};
  SHA256(reinterpret_cast<const unsigned char*>(numbers.data()), numbers.size_bytes(), hash.data());
  return {hash.begin(), hash.end()};
}

absl::Status CheckWaveformSamples(std::span<const double> times_ms,
                                  std::span<const double> values) {
  if (times_ms.size() != values.size()) {
    return absl::InvalidArgumentError(
        absl::StrFormat("the waveform has %d times but %d values", times_ms.size(), values.size()));
  }
  if (values.size() < 2 || values.size() > Waveform::kMaxSamples) {
    return absl::InvalidArgumentError(
        absl::StrFormat("a waveform must have from 2 to %d samples, but this one has %d",
                        Waveform::kMaxSamples, values.size()));
  }
  for (size_t i = 0; i < values.size(); ++i) {
    constexpr double kLargest = 1e100;  // Its square is finite.
    if (!(std::abs(times_ms[i]) < kLargest && std::abs(values[i]) < kLargest)) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "sample %d of the waveform has the time %g ms and the value %g, but both must be finite "
          "and below %g",
          i + 1, times_ms[i], values[i], kLargest));
    }
    if (i > 0 && times_ms[i] <= times_ms[i - 1]) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "the waveform's times must increase, but sample %d is at %.12g ms, after one at %.12g ms",
          i + 1, times_ms[i], times_ms[i - 1]));
    }
  }
  if (times_ms[0] >= 0) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the waveform starts at %g ms, but its times count from the start of the measured window, so "
      "they cannot be negative",
      times_ms[0]));
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Waveform>> Waveform::Create(std::vector<double> times_ms,
                                                                 std::vector<double> values) {
  HEMINODE_RETURN_IF_ERROR(CheckWaveformSamples(times_ms, values));
  // Adding 0 turns -0 into 0, so that equal samples have equal bytes.
  times_ms[0] += 0;
  for (double& value : values) value += 0;
  return std::shared_ptr<const Waveform>(new Waveform(std::move(times_ms), std::move(values)));
}

Waveform::Waveform(std::vector<double> times_ms, std::vector<double> values)
    : times_ms_(std::move(times_ms)),
      values_(std::move(values)),
      least_(std::ranges::min(values_)),
      most_(std::ranges::max(values_)),
      digest_(HashOfArray<char>(HashOfArray<double>(times_ms_) + HashOfArray<double>(values_))) {}

}  // namespace heminode
