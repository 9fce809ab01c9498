#include "server/kinds/response/response_outcome.h"

#include <algorithm>
#include <array>

#include "server/kinds/firing/firing_work.h"

namespace heminode::server {
namespace {

using internal::Measure;
using internal::Response;

// In the order of ResponseMeasure.
constexpr std::array kStoredMeasures = {&Response::rate_hz,
                                        &Response::baseline_hz,
                                        &Response::peak_hz,
                                        &Response::sustained_hz,
                                        &Response::latency_ms,
                                        &Response::jitter_ms,
                                        &Response::spike_probability,
                                        &Response::gain,
                                        &Response::phase_deg,
                                        &Response::vector_strength,
                                        &Response::information_bits_per_s,
                                        &Response::information_bits};

// The places before these are a firing outcome's, with room for it to grow. Each measure takes four
// numbers, each bin two, and each point of the spectrum six. The bins' place is stored, so that a
// later version can add measures before them.
enum ResponsePlace : uint8_t {
  kBinWidthPlace = 16,
  kBinCountPlace,
  kPointCountPlace,
  kFirstBinPlace,
  kMeasuresPlace
};

void AppendValue(const std::optional<Measure>& measure, Numbers& numbers) {
  numbers.push_back(measure ? measure->value : kUndefined);
  numbers.push_back(measure ? measure->se.value_or(kUndefined) : kUndefined);
}

}  // namespace

Numbers ResponseNumbers(const internal::Analysis& analysis, const Response& response,
                        ZeroRateReason zero_rate_reason) {
  const auto bins = static_cast<double>(response.psth_hz.size());
  const auto points = static_cast<double>(response.spectrum.size());
  Numbers numbers = ToNumbers(FiringOutcome{
      {.rate_hz = response.rate_hz->value,
       .rate_se_hz = response.rate_hz->se,
       .spikes = response.spikes,
       .measured_s = static_cast<double>(response.trials) * analysis.window_ms / 1000,
       .trials = response.trials,
       .zero_rate_reason = response.spikes == 0 ? zero_rate_reason : ZeroRateReason::kNone}});
  numbers.reserve(static_cast<size_t>(ResponseNumberCount(bins, points)));
  numbers.resize(kBinWidthPlace, kUndefined);
  numbers.insert(numbers.end(), {analysis.bin_ms, bins, points, ResponseNumberCount(0, 0)});
  for (const auto member : kStoredMeasures) {
    const std::optional<Measure>& measure = response.*member;
    AppendValue(measure, numbers);
    numbers.insert(numbers.end(), {measure ? measure->scatter : 0, measure ? measure->bias : 0});
  }
  for (const Measure& bin : response.psth_hz) AppendValue(bin, numbers);
  for (const auto& [gain, phase_deg, coherence] : response.spectrum) {
    for (const auto& measure : {gain, phase_deg, coherence}) AppendValue(measure, numbers);
  }
  return numbers;
}

double ResponseNumberCount(double bins, double spectrum_points) {
  return kMeasuresPlace + 4 * kStoredMeasures.size() + 2 * bins + 6 * spectrum_points;
}

ResponseOutcome::Value ResponseOutcome::ValueAt(size_t place) const {
  return {NumberAt(numbers_, place), NumberAt(numbers_, place + 1)};
}

int64_t ResponseOutcome::CountAt(size_t place) const {
  const double count = NumberAt(numbers_, place).value_or(0);
  return static_cast<int64_t>(std::clamp(count, 0.0, static_cast<double>(numbers_.size())));
}

std::optional<Measure> ResponseOutcome::Get(ResponseMeasure measure) const {
  const int64_t place = kMeasuresPlace + 4 * static_cast<int64_t>(measure);
  const auto [value, se] = ValueAt(place);
  if (!value || place >= CountAt(kFirstBinPlace)) return std::nullopt;
  const auto [scatter, bias] = ValueAt(place + 2);
  return Measure{*value, se, scatter.value_or(0), bias.value_or(0)};
}

double ResponseOutcome::bin_ms() const { return NumberAt(numbers_, kBinWidthPlace).value_or(0); }

int64_t ResponseOutcome::bins() const { return CountAt(kBinCountPlace); }

ResponseOutcome::Value ResponseOutcome::Bin(int64_t bin) const {
  return ValueAt(CountAt(kFirstBinPlace) + 2 * bin);
}

int64_t ResponseOutcome::spectrum_points() const { return CountAt(kPointCountPlace); }

ResponseOutcome::SpectrumValues ResponseOutcome::SpectrumAt(int64_t point) const {
  const size_t place = CountAt(kFirstBinPlace) + 2 * bins() + 6 * point;
  return {ValueAt(place), ValueAt(place + 2), ValueAt(place + 4)};
}

}  // namespace heminode::server
