#ifndef HEMINODE_RESPONSE_RESPONSE_SUMS_H_
#define HEMINODE_RESPONSE_RESPONSE_SUMS_H_

#include <complex>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/response/analysis.h"
#include "heminode/response/count_histogram.h"
#include "heminode/response/count_sums.h"
#include "heminode/response/latency.h"
#include "heminode/response/response.h"
#include "heminode/response/sine.h"
#include "heminode/response/spectrum.h"

namespace heminode::internal {

// One trial's spikes, and what its stimulus was.
struct ObservedTrial {
  // In order, and inside the window.
  std::span<const double> spikes_ms;
  // For noise: the stimulus is the real part of Σ harmonics[k - 1] exp(2 pi i k t / window), times
  // the analysis's amplitude.
  std::span<const std::complex<double>> harmonics = {};
  // For a static stimulus: its value over its SD.
  double standard_value = 0;
};

// All that the measures need to know of some consecutive trials. Its size has a limit that does not
// depend on their number. The last bits of an estimate depend on how the trials were divided for
// merging, and on whether the parts were encoded.
class ResponseSums {
 public:
  explicit ResponseSums(const Analysis& analysis, int64_t first_trial = 0);

  void Add(const ObservedTrial& trial);
  // `other` must have the same analysis. It is an error unless it starts where this ends.
  absl::Status Merge(const ResponseSums& other);

  int64_t first_trial() const { return first_trial_; }
  int64_t trials() const { return trials_; }
  Response Estimate() const;

  // There must be at least one trial.
  std::string Encode() const;
  // Refuses bytes that no trials could give under this analysis.
  static absl::StatusOr<ResponseSums> Decode(const Analysis& analysis, std::string_view bytes);

 private:
  [[nodiscard]] bool Load(ByteReader& reader);
  std::optional<Measure> Peak(TrialSample sample) const;

  Analysis analysis_;
  int64_t first_trial_;
  int64_t trials_ = 0;
  CountSums window_;
  CountSums baseline_;
  CountSums sustained_;
  std::vector<CountSums> bins_;
  LatencySums latency_;
  SineSums sine_;
  std::optional<SpectrumSums> spectrum_;
  CountHistogram histogram_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_RESPONSE_SUMS_H_
