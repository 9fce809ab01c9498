#include <cmath>
#include <complex>
#include <numbers>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "heminode/kernel/stepper.h"
#include "heminode/numerics/portable_math.h"
#include "heminode/stimulus/band_noise.h"
#include "heminode/stimulus/polyline.h"
#include "heminode/stimulus/rows.h"
#include "heminode/stimulus/trial_stimuli.h"
#include "tests/core/stimulus/stimuli.h"

namespace heminode::internal {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

TEST(CosSinOfTurns, AgreesWithTheCLibrary) {
  Random random(1);
  for (int i = 0; i < 10'000; ++i) {
    const double turns = i < 33 ? (i - 16) / 8.0 : 6 * random.Uniform() - 3;
    const long double angle = 2 * std::numbers::pi_v<long double> * turns;
    EXPECT_NEAR(CosSinOfTurns(turns).cos, std::cos(angle), 1e-15);
    EXPECT_NEAR(CosSinOfTurns(turns).sin, std::sin(angle), 1e-15);
  }
}

TEST(Signal, FollowsTheDefinitions) {
  Stimulus s = {.amplitude = -4, .onset_ms = 10, .rise_ms = 20, .hold_ms = 30, .frequency_hz = 25};
  s.waveform = Waveform::Create({5, 15, 60}, {1, 3, -2}).value();
  const auto at = [&s](StimulusKind kind) {
    s.kind = kind;
    const auto signal = TrialStimuli(s, 1).Signal(0);
    return std::vector{signal(-10), signal(10), signal(15), signal(40), signal(60), signal(70)};
  };
  EXPECT_THAT(at(StimulusKind::kStep), testing::ElementsAre(0, -4, -4, 0, 0, 0));
  EXPECT_THAT(at(StimulusKind::kRamp), testing::ElementsAre(0, 0, -1, -4, 0, 0));
  const auto near = [](const std::vector<double>& values) {
    return testing::Pointwise(testing::DoubleNear(1e-12), values);
  };
  EXPECT_THAT(at(StimulusKind::kSine), near({4, -4, -std::sqrt(8), 0, 0, 4}));
  EXPECT_THAT(at(StimulusKind::kWaveform), near({-4, -8, -12, -8.0 / 9, 8, 8}));
}

TEST(Signal, OfNoiseIsTheSumOfItsHarmonics) {
  // These take transforms whose lengths have the factors 2, 3 and 5.
  for (const double cutoff_hz : {20.0, 30.0, 320.0, 420.0, 530.0, 5000.0}) {
    const Stimulus s = {
        .kind = StimulusKind::kNoise, .amplitude = 3, .cutoff_hz = cutoff_hz, .window_ms = 100};
    const TrialStimuli stimuli(s, 1);
    const std::vector<std::complex<float>> harmonics = stimuli.Harmonics(7);
    ASSERT_EQ(harmonics.size(), cutoff_hz / 10);
    const auto signal = stimuli.Signal(7);
    double error = 0;
    double power = 0;
    for (int i = 0; i < 400; ++i) {
      const double time_ms = -150 + 0.777 * i;
      double exact = 0;
      for (size_t k = 1; k <= harmonics.size(); ++k) {
        const std::complex<double> c = harmonics[k - 1];
        exact += HarmonicAmplitude(s) * (c * std::polar(1.0, kTurn * k * time_ms / 100)).real();
      }
      error += std::pow(signal(time_ms) - exact, 2);
      power += exact * exact;
    }
    // The images of the top harmonic are 5^-4 and 7^-4 times its size.
    EXPECT_LT(std::sqrt(error / power), 0.0017) << cutoff_hz;
  }
}

TEST(Signal, OfRandomStimuliHasTheAmplitudeAsItsSd) {
  constexpr int kTrials = 4000;
  for (const StimulusKind kind : {StimulusKind::kNoise, StimulusKind::kStatic}) {
    const TrialStimuli stimuli({.kind = kind, .amplitude = 3, .cutoff_hz = 20}, 1);
    double sum = 0;
    double squares = 0;
    double products = 0;
    double last = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
      const double value = stimuli.Signal(trial)(123.4) / 3;
      sum += value;
      squares += value * value;
      products += value * std::exchange(last, value);
    }
    EXPECT_NEAR(sum / kTrials, 0, 5 / std::sqrt(kTrials));
    EXPECT_NEAR(squares / kTrials, 1, 5 * std::sqrt(2.0 / kTrials));
    EXPECT_NEAR(products / kTrials, 0, 5 / std::sqrt(kTrials));
  }
}

TEST(StimulusRows, HoldEachStepsMeanHoweverTheyAreSliced) {
  const LaneTrials trials = {.first = 5, .count = 18, .dt_ms = 0.05, .discard_ms = 2.02};
  constexpr int32_t kSteps = 1100;
  constexpr size_t kLength = Stepper::RowLength(18);
  for (const Stimulus& stimulus : examples::EachStimulus(1)) {
    SCOPED_TRACE(static_cast<int>(stimulus.kind));
    const TrialStimuli stimuli(stimulus, 3);
    const auto source = MakeStimulusRows(stimuli, trials);
    std::vector<float> whole(kSteps * kLength);
    source->Fill(0, kSteps, whole.data());
    std::vector<float> sliced(whole.size());
    for (int32_t step = 0; step < kSteps; step += 11) {
      source->Fill(step, 11, &sliced[step * kLength]);
    }
    EXPECT_TRUE(sliced == whole);

    const auto signal = stimuli.Signal(trials.first + 17);
    for (int32_t step = 0; step < kSteps; ++step) {
      // The midpoint rule misplaces a jump by at most half a part.
      constexpr int kParts = 250;
      double mean = 0;
      for (int part = 0; part < kParts; ++part) {
        mean += signal((step + (part + 0.5) / kParts) * 0.05 - 2.02) / kParts;
      }
      ASSERT_NEAR(whole[step * kLength + 17], mean, 0.5 / kParts + 1e-6) << step;
      ASSERT_EQ(whole[step * kLength + kLength - 1], whole[step * kLength + 17]);
    }
  }
}

TEST(Polyline, KnowsWhatAStepLoses) {
  const auto lost = [](double sample_ms, double dt_ms) {
    std::vector<double> times_ms;
    std::vector<double> values;
    for (int i = 0; i * sample_ms <= 10; ++i) {
      times_ms.push_back(i * sample_ms);
      values.push_back(1e6 + std::sin(kTurn * i * sample_ms));
    }
    const Stimulus s = {.kind = StimulusKind::kWaveform,
                        .waveform = Waveform::Create(times_ms, values).value()};
    return Polyline(s).ShareLostAt(dt_ms);
  };
  // Steps that hold many samples, and many steps between samples.
  EXPECT_NEAR(lost(0.001, 0.02) / (std::pow(kTurn * 0.02, 2) / 12), 1, 0.01);
  EXPECT_NEAR(lost(0.01, 0.0007) / (std::pow(kTurn * 0.0007, 2) / 12), 1, 0.01);
  EXPECT_NEAR(lost(0.001, 1), 1, 1e-6);
}

TEST(Waveform, RefusesBadSamples) {
  const auto error = [](std::vector<double> times_ms, std::vector<double> values) {
    return Waveform::Create(std::move(times_ms), std::move(values)).status().ToString();
  };
  EXPECT_THAT(error({0, 1}, {1}), testing::HasSubstr("2 times but 1 values"));
  EXPECT_THAT(error({0}, {1}), testing::HasSubstr("from 2 to"));
  EXPECT_THAT(error({0, 1, 1}, {1, 2, 3}), testing::HasSubstr("sample 3 is at 1 ms"));
  EXPECT_THAT(error({0, 1}, {1, NAN}), testing::HasSubstr("sample 2"));
  EXPECT_THAT(error({0, INFINITY}, {1, 2}), testing::HasSubstr("finite"));
  EXPECT_THAT(error({-1, 1}, {1, 2}), testing::HasSubstr("negative"));
}

}  // namespace
}  // namespace heminode::internal
