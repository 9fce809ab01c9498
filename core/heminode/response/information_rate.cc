#include "heminode/response/information_rate.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "heminode/numerics/portable_math.h"

namespace heminode::internal {
namespace {

// Neighbouring frequencies share a harmonic, so their errors have this correlation.
constexpr double kNeighbourCorrelation = 0.25;

// A band of one or more frequencies.
struct SpectralBand {
  double weight;       // Its width in the integral, in harmonics.
  double independent;  // The number of independent values that one trial gives it.
  double correlation;  // With the next band.
};

std::vector<SpectralBand> SpectralBands(size_t bands, size_t frequencies) {
  std::vector<SpectralBand> result;
  result.reserve(bands);
  for (size_t band = 0; band < bands; ++band) {
    const auto size = static_cast<double>(BandStart(band + 1, bands, frequencies) -
                                          BandStart(band, bands, frequencies));
    const double variance = size + 2 * kNeighbourCorrelation * (size - 1);
    // The first band also stands for the frequencies below the first harmonic.
    result.push_back(
        {size + (band == 0 ? 1 : 0), size * size / variance, kNeighbourCorrelation / variance});
  }
  return result;
}

// -log(1 - coherence) from n values is too high by 1 / (n - 1). That is exact at any coherence if
// the response is Gaussian, and for any response if it is independent of the stimulus.
double LogCoherenceBias(const SpectralBand& band, double trials) {
  return 1 / (band.independent * trials - 1);
}

double IntegralInNats(std::span<const CrossSums> sums, std::span<const SpectralBand> bands,
                      double trials) {
  double nats = 0;
  for (size_t i = 0; i < bands.size(); ++i) {
    if (!sums[i].has_power()) continue;
    nats += bands[i].weight * (-Log(1 - sums[i].Coherence()) - LogCoherenceBias(bands[i], trials));
  }
  return nats;
}

// The integral's variance if the response were Gaussian, in two parts.
struct IntegralVariance {
  double without_signal = 0;  // It falls as 1 / trials².
  double from_signal = 0;     // It falls as 1 / trials.
};

IntegralVariance GaussianVariance(std::span<const CrossSums> sums,
                                  std::span<const SpectralBand> bands, double trials) {
  IntegralVariance variance;
  for (size_t i = 0; i < bands.size(); ++i) {
    const auto& [weight, independent, correlation] = bands[i];
    const double bias = LogCoherenceBias(bands[i], trials);
    const double measured = sums[i].Coherence();
    const double coherence = sums[i].has_power() ? measured - bias * Square(1 - measured) : 0;
    const double neighbours = i + 1 < bands.size() ? 2 * weight * bands[i + 1].weight : 0;
    variance.without_signal += (weight * weight + neighbours * Square(correlation)) * bias * bias;
    variance.from_signal += (weight * weight + neighbours * correlation) * 2 * coherence * bias;
  }
  return variance;
}

// By how much the jackknife's variance exceeds the Gaussian one. Spikes are not Gaussian: a trial
// with many of them, for example, has more power at all frequencies.
double ExcessVariance(const TrialGroups& groups, size_t frequencies, double trials) {
  const std::vector<SpectralBand> bands = SpectralBands(groups.bands(), frequencies);
  std::vector<CrossSums> total(bands.size());
  for (size_t group = 0; group < groups.size(); ++group) {
    for (size_t i = 0; i < bands.size(); ++i) total[i].Add(groups.Sums(group)[i]);
  }
  const double whole = IntegralInNats(total, bands, trials);
  double weights = 0;
  double sum = 0;
  double squares = 0;
  std::vector<CrossSums> rest;
  for (size_t group = 0; group < groups.size(); ++group) {
    rest = total;
    for (size_t i = 0; i < bands.size(); ++i) rest[i].Add(groups.Sums(group)[i], -1);
    const double left = trials - static_cast<double>(groups.Trials(group));
    const double change = IntegralInNats(rest, bands, left) - whole;
    weights += left / trials;
    sum += left / trials * change;
    squares += left / trials * change * change;
  }
  // A jackknife counts the variance without a signal twice.
  const IntegralVariance gaussian = GaussianVariance(total, bands, trials);
  const auto count = static_cast<double>(groups.size());
  const double twice = 2 * gaussian.without_signal * count / (count - 1);
  return squares - sum * sum / weights - twice - gaussian.from_signal;
}

}  // namespace

Measure InformationRate(std::span<const CrossSums> spectrum, const TrialGroups& groups,
                        int64_t trials, double window_ms) {
  constexpr int64_t kFewestForJackknife = 8;
  const auto n = static_cast<double>(trials);
  const std::vector<SpectralBand> bands = SpectralBands(spectrum.size(), spectrum.size());
  const IntegralVariance gaussian = GaussianVariance(spectrum, bands, n);
  double from_signal = gaussian.from_signal;
  double widening = 1;
  if (trials >= kFewestForJackknife) {
    from_signal += ExcessVariance(groups, spectrum.size(), n);
    widening = StudentFactor(static_cast<double>(groups.size()) - 1);
  }
  from_signal = std::max(0.0, from_signal);
  const Measure nats = {.value = IntegralInNats(spectrum, bands, n),
                        .se = std::sqrt(gaussian.without_signal + from_signal * Square(widening)),
                        .scatter = std::sqrt(gaussian.without_signal + from_signal)};
  return Scaled(nats, std::numbers::log2e * 1000 / window_ms);
}

}  // namespace heminode::internal
