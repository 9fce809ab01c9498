#ifndef HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_OUTCOME_H_
#define HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_OUTCOME_H_

// The stored outcome of a response. It begins as a firing outcome does, without a CV, so the calls
// of version 0.1 can read its rate.

#include <cstdint>
#include <optional>

#include "heminode/response/analysis.h"
#include "heminode/response/response.h"
#include "heminode/statistics/firing.h"
#include "server/work/numbers.h"

namespace heminode::server {

// These numbers are stored.
enum class ResponseMeasure : uint8_t {
  kRate,
  kBaseline,
  kPeak,
  kSustained,
  kLatency,
  kJitter,
  kSpikeProbability,
  kGain,
  kPhase,
  kVectorStrength,
  kInformationRate,
  kInformation,
};

Numbers ResponseNumbers(const internal::Analysis& analysis, const internal::Response& response,
                        ZeroRateReason zero_rate_reason);
// How many numbers that gives.
double ResponseNumberCount(double bins, double spectrum_points);

// Reads an outcome in place. What a damaged one lacks is absent.
class ResponseOutcome {
 public:
  struct Value {
    std::optional<double> value;
    std::optional<double> se;
  };
  struct SpectrumValues {
    Value gain;
    Value phase_deg;
    Value coherence;
  };

  explicit ResponseOutcome(const Numbers& numbers) : numbers_(numbers) {}

  std::optional<internal::Measure> Get(ResponseMeasure measure) const;

  double bin_ms() const;
  int64_t bins() const;
  Value Bin(int64_t bin) const;
  int64_t spectrum_points() const;
  SpectrumValues SpectrumAt(int64_t point) const;

 private:
  Value ValueAt(size_t place) const;
  int64_t CountAt(size_t place) const;

  const Numbers& numbers_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_RESPONSE_RESPONSE_OUTCOME_H_
