#include "heminode/response/response_sums.h"

#include <algorithm>
#include <cmath>

#include "heminode/response/count_information.h"
#include "heminode/response/encoding.h"
#include "heminode/response/peak.h"

namespace heminode::internal {
namespace {

constexpr int64_t kResponseSumsFormat = 1;

std::span<const double> SpikesIn(std::span<const double> spikes_ms, TimeSpan span) {
  return {std::ranges::lower_bound(spikes_ms, span.start_ms),
          std::ranges::lower_bound(spikes_ms, span.end_ms)};
}

// Turns a gain and a phase for a stimulus of amplitude 1 into those for the real one.
void ApplyAmplitude(double amplitude, std::optional<Measure>& gain,
                    std::optional<Measure>& phase_deg) {
  if (amplitude == 0) {
    gain = phase_deg = std::nullopt;
    return;
  }
  if (gain) gain = Scaled(*gain, 1 / std::abs(amplitude));
  if (phase_deg && amplitude < 0) phase_deg->value += phase_deg->value > 0 ? -180 : 180;
}

}  // namespace

ResponseSums::ResponseSums(const Analysis& analysis, int64_t first_trial)
    : analysis_(analysis), first_trial_(first_trial), bins_(analysis.bins()) {
  if (analysis.harmonics > 0) {
    spectrum_.emplace(analysis.harmonics, analysis.window_ms, first_trial);
  }
}

void ResponseSums::Add(const ObservedTrial& trial) {
  const Analysis& a = analysis_;
  const std::span<const double> spikes_ms = trial.spikes_ms;
  ++trials_;
  window_.Add(static_cast<double>(spikes_ms.size()));

  int64_t bin = -1;
  double in_bin = 0;
  for (const double time_ms : spikes_ms) {
    const int64_t next =
        std::clamp<int64_t>(static_cast<int64_t>(time_ms / a.bin_ms), 0, std::ssize(bins_) - 1);
    in_bin = next == bin ? in_bin + 1 : 1;
    bin = next;
    bins_[bin].Merge({.spikes = 1, .squares = 2 * in_bin - 1});  // n² - (n - 1)²
  }

  if (a.baseline) baseline_.Add(static_cast<double>(SpikesIn(spikes_ms, *a.baseline).size()));
  if (a.sustained) sustained_.Add(static_cast<double>(SpikesIn(spikes_ms, *a.sustained).size()));
  if (a.onset_ms) {
    const auto first = std::ranges::lower_bound(spikes_ms, *a.onset_ms);
    if (first != spikes_ms.end()) latency_.Add(*first - *a.onset_ms);
  }
  if (a.frequency_hz) {
    sine_.Add(SpikesIn(spikes_ms, {0, WholePeriodsMs(a.window_ms, *a.frequency_hz)}),
              *a.frequency_hz);
  }
  if (spectrum_) spectrum_->Add(spikes_ms, trial.harmonics);
  if (a.count_information) histogram_.Add(trial.standard_value, std::ssize(spikes_ms));
}

absl::Status ResponseSums::Merge(const ResponseSums& other) {
  if (other.first_trial_ != first_trial_ + trials_) {
    return absl::DataLossError("the parts of a response are not consecutive trials");
  }
  trials_ += other.trials_;
  window_.Merge(other.window_);
  baseline_.Merge(other.baseline_);
  sustained_.Merge(other.sustained_);
  for (size_t i = 0; i < bins_.size(); ++i) bins_[i].Merge(other.bins_[i]);
  latency_.Merge(other.latency_);
  sine_.Merge(other.sine_);
  if (spectrum_) spectrum_->Merge(*other.spectrum_);
  histogram_.Merge(other.histogram_);
  return absl::OkStatus();
}

std::optional<Measure> ResponseSums::Peak(TrialSample sample) const {
  const Analysis& a = analysis_;
  const auto first = static_cast<int64_t>(a.peak->start_ms / a.bin_ms * (1 + 1e-9));
  const int64_t end = std::min(
      a.whole_bins(), static_cast<int64_t>(std::ceil(a.peak->end_ms / a.bin_ms * (1 - 1e-9))));
  if (first >= end) return std::nullopt;
  return PeakRate(std::span(bins_).subspan(first, end - first), sample, a.bin_ms);
}

Response ResponseSums::Estimate() const {
  if (trials_ == 0) return {};
  const Analysis& a = analysis_;
  const TrialSample sample = {trials_, a.random};
  Response response = {.trials = trials_,
                       .spikes = static_cast<int64_t>(std::min(window_.spikes, 1e18)),
                       .rate_hz = window_.Rate(sample, a.window_ms)};
  response.psth_hz.reserve(bins_.size());
  for (int64_t i = 0; i < std::ssize(bins_); ++i) {
    response.psth_hz.push_back(
        bins_[i].Rate(sample, i < a.whole_bins() ? a.bin_ms : a.Bin(i).length_ms()));
  }
  if (a.baseline) response.baseline_hz = baseline_.Rate(sample, a.baseline->length_ms());
  if (a.sustained) response.sustained_hz = sustained_.Rate(sample, a.sustained->length_ms());
  if (a.peak) response.peak_hz = Peak(sample);
  if (a.onset_ms) {
    response.latency_ms = latency_.Latency(sample);
    response.jitter_ms = latency_.Jitter(sample);
    response.spike_probability = latency_.Probability(sample);
  }
  if (a.frequency_hz) {
    const SineResponse sine = sine_.Estimate(sample, WholePeriodsMs(a.window_ms, *a.frequency_hz));
    response.gain = sine.modulation_hz;
    response.phase_deg = sine.phase_deg;
    response.vector_strength = sine.vector_strength;
    ApplyAmplitude(a.amplitude, response.gain, response.phase_deg);
  }
  if (spectrum_) {
    response.information_bits_per_s = spectrum_->Information(trials_);
    response.spectrum = spectrum_->Spectrum(trials_);
    for (SpectrumPoint& point : response.spectrum) {
      ApplyAmplitude(a.amplitude, point.gain, point.phase_deg);
    }
  }
  if (a.count_information) response.information_bits = CountInformation(histogram_);
  return response;
}

std::string ResponseSums::Encode() const {
  std::string bytes;
  for (const int64_t count : {kResponseSumsFormat, first_trial_, trials_})
    AppendCount(bytes, count);
  for (const CountSums& sums : {window_, baseline_, sustained_}) sums.Save(bytes);
  for (const CountSums& bin : bins_) bin.Save(bytes);
  if (analysis_.onset_ms) latency_.Save(bytes);
  if (analysis_.frequency_hz) sine_.Save(bytes);
  if (spectrum_) spectrum_->Save(bytes);
  if (analysis_.count_information) histogram_.Save(bytes);
  return bytes;
}

bool ResponseSums::Load(ByteReader& reader) {
  if (!ReadCount(reader, trials_) || trials_ == 0) return false;
  for (CountSums* sums : {&window_, &baseline_, &sustained_}) {
    if (!sums->Load(reader, trials_) || sums->spikes > window_.spikes) return false;
  }
  double spikes = 0;
  for (CountSums& bin : bins_) {
    if (!bin.Load(reader, trials_)) return false;
    spikes += bin.spikes;
  }
  return spikes == window_.spikes && (!analysis_.onset_ms || latency_.Load(reader, trials_)) &&
         (!analysis_.frequency_hz || sine_.Load(reader)) &&
         (!spectrum_ || spectrum_->Load(reader, trials_)) &&
         (!analysis_.count_information || histogram_.Load(reader, trials_, spikes)) &&
         reader.complete();
}

absl::StatusOr<ResponseSums> ResponseSums::Decode(const Analysis& analysis,
                                                  std::string_view bytes) {
  ByteReader reader(bytes);
  int64_t format = 0;
  int64_t first_trial = 0;
  if (ReadCount(reader, format) && format == kResponseSumsFormat &&
      ReadCount(reader, first_trial)) {
    ResponseSums sums(analysis, first_trial);
    if (sums.Load(reader)) return sums;
  }
  return absl::DataLossError("the stored sums of a response are damaged");
}

}  // namespace heminode::internal
