#include <complex>
#include <numbers>

#include "gtest/gtest.h"
#include "heminode/defaults/discard.h"
#include "heminode/run/simulate.h"
#include "tests/core/examples.h"
#include "tests/core/stimulus/stimuli.h"

namespace heminode::internal {
namespace {

double StimulatedStepUs(const Tree& tree, const Parameters& parameters) {
  return Unit::Create(tree, parameters).value().dt_us();
}

double StimulatedDiscardMs(const Parameters& parameters) {
  NodeProbe probe;
  return SufficientDiscardMs(parameters, DriveOf(examples::Node(), parameters).value(), probe);
}

// The mean over spikes of exp(-2πi f t), and the standard error of each of its parts.
std::pair<std::complex<double>, double> MeanPhasor(const examples::SpikesByTrial& spikes,
                                                   double hz) {
  std::vector<std::complex<double>> sums;
  double count = 0;
  for (const auto& [trial, times_ms] : spikes) {
    std::complex<double>& sum = sums.emplace_back();
    for (const double ms : times_ms) sum += std::polar(1.0, -2 * std::numbers::pi * hz * ms / 1000);
    count += times_ms.size();
  }
  const std::complex<double> total =
      std::accumulate(sums.begin(), sums.end(), std::complex<double>());
  double scatter = 0;
  for (const std::complex<double> sum : sums)
    scatter += std::norm(sum - total / (1.0 * sums.size()));
  return {total / count, std::sqrt(scatter) / count};
}

TEST(StimulusStep, IsShortWhereTheStimulusMakesSpikesShrink) {
  const Tree fork = examples::TreeOf({-1, 0, 0});
  const auto step_us = [&](double amplitude, std::vector<double> gains) {
    return StimulatedStepUs(fork, {.stimulus = {.kind = StimulusKind::kStep,
                                                .amplitude = amplitude,
                                                .leaf_gains = std::move(gains)}});
  };
  const double at_same_current = StimulatedStepUs(fork, {.current = 238.5});
  EXPECT_LT(at_same_current, 10);
  EXPECT_EQ(step_us(200, {}), at_same_current);
  EXPECT_EQ(step_us(-200, {-1}), at_same_current);
  EXPECT_EQ(step_us(100, {0, 4}), at_same_current);
  EXPECT_EQ(step_us(20, {}), 100);
  EXPECT_EQ(step_us(-200, {}), 100);
  EXPECT_EQ(step_us(200, {0}), 100);
}

TEST(StimulusStep, KeepsThePhaseOfAFastSine) {
  const auto phasor = [](std::optional<double> dt_us) {
    const Parameters parameters = {
        .dt_us = dt_us,
        .stimulus = {.kind = StimulusKind::kSine, .amplitude = 50, .frequency_hz = 300}};
    return MeanPhasor(examples::SpikesOf(examples::Node(), parameters, 1024), 300);
  };
  const auto [exact, se] = phasor(4);
  const double tolerance = std::numbers::pi / 180 + 3 * std::numbers::sqrt2 * se / std::abs(exact);
  EXPECT_LT(std::abs(std::arg(phasor(std::nullopt).first / exact)), tolerance);
  EXPECT_GT(std::abs(std::arg(phasor(100).first / exact)), tolerance);
}

TEST(StimulusDiscard, LetsRegularTrialsLoseTheirCommonPhase) {
  Parameters parameters = {
      .current = 40,
      .noise = 10,
      .stimulus = {.kind = StimulusKind::kStep, .amplitude = 0, .onset_ms = 0}};
  const double rate_hz = Simulate(examples::Node(), parameters, 60).value().rate_hz;
  parameters.stimulus.window_ms = 2000 / rate_hz;
  // The rate's ripple, relative to its mean, is twice the phasor's length.
  const auto ripple_beyond_errors = [&] {
    const auto [phasor, se] =
        MeanPhasor(examples::SpikesOf(examples::Node(), parameters, 60), rate_hz);
    return 2 * (std::abs(phasor) - 3 * se);
  };
  EXPECT_GT(ripple_beyond_errors(), 0.5);
  parameters.discard_ms = StimulatedDiscardMs(parameters);
  EXPECT_LE(parameters.discard_ms, 2000);
  EXPECT_LT(ripple_beyond_errors(), 0.02);
}

TEST(StimulusDiscard, IsLongOnlyWhereTheStartCanMatter) {
  using enum StimulusKind;
  const auto discard_ms = [](double current, double noise, Stimulus stimulus) {
    stimulus.amplitude = 4;
    return StimulatedDiscardMs({.current = current, .noise = noise, .stimulus = stimulus});
  };
  EXPECT_EQ(discard_ms(38.5, 500, {.kind = kStep}), 100);
  EXPECT_EQ(discard_ms(38.5, 0, {.kind = kStep}), 100);
  EXPECT_EQ(discard_ms(22, 30, {.kind = kStatic}), 100);
  // These reach the range of currents in which a node switches between firing and silence.
  EXPECT_EQ(discard_ms(26, 0.1, {.kind = kStep}), 100);
  EXPECT_EQ(discard_ms(26, 0.1, {.kind = kStatic}),
            StimulatedDiscardMs({.current = 28.5, .noise = 0.1}));
  EXPECT_EQ(discard_ms(26, 0.1, {.kind = kSine, .frequency_hz = 1}), 1000);
}

}  // namespace
}  // namespace heminode::internal
