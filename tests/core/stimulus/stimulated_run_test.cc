#include <cmath>
#include <fstream>
#include <set>

#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "heminode/model/stimulus_range.h"
#include "heminode/run/seeds.h"
#include "heminode/run/simulate.h"
#include "heminode/stimulus/band_noise.h"
#include "tests/core/examples.h"
#include "tests/core/kernel/targets.h"
#include "tests/core/stimulus/stimuli.h"

namespace heminode::internal {
namespace {

using examples::EachStimulus;
using examples::SpikesByTrial;
using examples::SpikesOf;

std::string StimulatedKey(const Tree& tree, const Parameters& parameters) {
  return Unit::Create(tree, parameters).value().Key();
}

struct SpikeTimesRow {
  Tree tree = examples::Node();
  Parameters parameters;
  std::vector<double> times_ms;
};

SpikeTimesRow ParseSpikeTimesRow(std::string line) {
  std::erase(line, '"');
  SpikeTimesRow row;
  const size_t comma = line.rfind(',');
  for (const auto time : absl::StrSplit(line.substr(comma + 1), ' ')) {
    row.times_ms.push_back(std::stod(std::string(time)));
  }
  const std::map<std::string, std::string> flags =
      absl::StrSplit(line.substr(0, comma), absl::ByAnyChar(" ="));
  std::vector<int32_t> parents;
  for (const auto parent : absl::StrSplit(flags.at("--parents"), ',')) {
    parents.push_back(std::stoi(std::string(parent)));
  }
  row.tree = examples::TreeOf(parents);
  Parameters& p = row.parameters;
  p.stimulus.kind = flags.at("--stimulus") == "step" ? StimulusKind::kStep : StimulusKind::kRamp;
  for (const auto& [flag, value] : {std::pair("--kappa", &p.kappa),
                                    {"--current", &p.current},
                                    {"--noise", &p.noise},
                                    {"--amplitude", &p.stimulus.amplitude},
                                    {"--onset-ms", &p.stimulus.onset_ms},
                                    {"--rise-ms", &p.stimulus.rise_ms},
                                    {"--hold-ms", &p.stimulus.hold_ms},
                                    {"--window-ms", &p.stimulus.window_ms}}) {
    if (flags.contains(flag)) *value = std::stod(flags.at(flag));
  }
  return row;
}

TEST(Stimulus, BothMethodsMeetTheReferenceSpikeTimes) {
  std::ifstream file(HEMINODE_TEST_DATA "/reference/spike-times.csv");
  std::string line;
  std::getline(file, line);
  int rows = 0;
  for (; std::getline(file, line); ++rows) {
    auto [tree, parameters, times_ms] = ParseSpikeTimesRow(line);
    for (const Method method : {Method::kFast, Method::kEuler}) {
      parameters.method = method;
      if (method == Method::kEuler) parameters.dt_us = 0.5;
      const std::vector<double> ours = SpikesOf(tree, parameters, 0.15)[0];
      ASSERT_EQ(ours.size(), times_ms.size()) << line;
      for (size_t i = 0; i < ours.size(); ++i) {
        EXPECT_NEAR(ours[i], times_ms[i], 0.1 + 0.003 * times_ms[i]) << line;
      }
    }
  }
  EXPECT_EQ(rows, 2);
}

TEST(Stimulus, FastAgreesWithEulerOnUnequalLinksAndGains) {
  const Tree tree = examples::TreeOf({-1, 0, 0, 1, 1});
  for (Stimulus stimulus : EachStimulus(40)) {
    if (IsRandom(stimulus)) continue;  // The two methods would draw different ones.
    stimulus.leaf_gains = {-0.5, 2, 1.5};
    Parameters parameters = {.current = 45,
                             .noise = 0,
                             .discard_ms = 5,
                             .node_areas = {1, 2, 0.5, 1, 3},
                             .link_kappas = {0, 200, 50, 400, 100},
                             .stimulus = stimulus};
    const std::vector<double> fast = SpikesOf(tree, parameters, 0.05)[0];
    parameters.method = Method::kEuler;
    parameters.dt_us = 0.25;
    const std::vector<double> euler = SpikesOf(tree, parameters, 0.05)[0];
    ASSERT_GE(euler.size(), 2);
    ASSERT_EQ(fast.size(), euler.size());
    // The rule for the reference spike times.
    for (size_t i = 0; i < fast.size(); ++i) EXPECT_NEAR(fast[i], euler[i], 0.1 + 0.003 * euler[i]);
  }
}

// If this fails, results have changed under their keys. Raise kEngineVersion, or undo the change.
TEST(Stimulus, KeepsItsBits) {
  if (LaneTarget() != "AVX2" && LaneTarget() != "AVX-512" && LaneTarget() != "NEON") {
    GTEST_SKIP() << "without FMA, rounding differs";
  }
  std::vector<Stimulus> stimuli = EachStimulus(20);
  for (const double cutoff_hz : {21, 26, 32, 42}) {
    stimuli.push_back({.kind = StimulusKind::kNoise, .amplitude = 20, .cutoff_hz = cutoff_hz});
  }
  std::string bytes;
  for (const Stimulus& stimulus : stimuli) {
    const Parameters parameters = {.dt_us = 50, .stimulus = stimulus};
    for (const auto& [trial, times_ms] : SpikesOf(examples::Binary7(), parameters, 1)) {
      AppendAllBytes(bytes, times_ms);
    }
  }
  EXPECT_EQ(kEngineVersion, 3);
  EXPECT_EQ(SeedFrom(bytes), 2418909788527445705U);
}

// The root of a passive tree, at 0, 1, ... 49 ms. Noise depends on the step, so it is left out.
std::vector<float> PassiveResponse(const Stimulus& stimulus, double dt_us) {
  const Parameters parameters = {.kappa = 20,
                                 .noise = 0,
                                 .membrane = {.capacitance = 20, .g_na = 0},
                                 .dt_us = dt_us,
                                 .discard_ms = 1,
                                 .stimulus = stimulus};
  const Unit unit = Unit::Create(examples::TreeOf({-1, 0, 0}), parameters).value();
  BatchRun run(unit, BatchAt(unit, 0.05, 0), {.compartments = {0}, .interval_ms = 1});
  EXPECT_TRUE(run.Advance(100).ok());
  return run.TakeVoltages();
}

TEST(Stimulus, IsIntegratedToSecondOrder) {
  for (const Stimulus& stimulus : EachStimulus(1000)) {
    if (stimulus.kind == StimulusKind::kNoise || stimulus.kind == StimulusKind::kStatic) continue;
    const std::vector<float> exact = PassiveResponse(stimulus, 2);
    const auto error = [&](double dt_us) {
      const std::vector<float> voltages = PassiveResponse(stimulus, dt_us);
      double squares = 0;
      for (size_t i = 0; i < exact.size(); ++i) squares += std::pow(voltages.at(i) - exact[i], 2);
      return std::sqrt(squares);
    };
    // Between first order, which gives 5, and second order, which gives 25.
    EXPECT_GT(error(250) / error(50), 12) << static_cast<int>(stimulus.kind);
  }
}

TEST(Stimulus, EachKindDrivesTheRootAsItsSignalSays) {
  // This membrane follows its input with a delay of its time constant, which is 10 µs.
  for (const Method method : {Method::kFast, Method::kEuler}) {
    for (Stimulus stimulus : EachStimulus(1000)) {
      stimulus.leaf_gains = {-0.5};
      const Parameters parameters = {.noise = 0,
                                     .membrane = {.g_na = 0, .g_leak = 200},
                                     .method = method,
                                     .dt_us = 2,
                                     .discard_ms = 1,
                                     .stimulus = stimulus};
      const Unit unit = Unit::Create(examples::Node(), parameters).value();
      BatchRun run(unit, BatchAt(unit, 0.05, 0), {.compartments = {0}, .interval_ms = 1});
      ASSERT_TRUE(run.Advance(100).ok());
      const std::vector<float> voltages = run.TakeVoltages();
      ASSERT_EQ(voltages.size(), 50);
      const auto signal = StimuliOf(unit).Signal(0);
      for (size_t ms = 0; ms < voltages.size(); ++ms) {
        double filtered = 0;
        for (int i = 0; i < 200; ++i) {
          filtered += signal(ms - 0.0005 * (i + 0.5)) * (std::exp(-0.05 * i) * -std::expm1(-0.05));
        }
        // 1% of the amplitude's 2.5 mV.
        EXPECT_NEAR(voltages[ms], -80 + (38.5 - 0.5 * filtered) / 200, 0.025)
            << static_cast<int>(stimulus.kind) << " at " << ms;
      }
    }
  }
}

TEST(Stimulus, TrialsDoNotDependOnLanesSlicesOrTargets) {
  for (const Tree& tree : {examples::Node(), examples::TreeOf({-1, 0, 0, 1, 1})}) {
    for (const Stimulus& stimulus : EachStimulus(20)) {
      SCOPED_TRACE(static_cast<int>(stimulus.kind));
      Parameters parameters = {.dt_us = 50, .discard_ms = 10, .stimulus = stimulus};
      const SpikesByTrial all = SpikesOf(tree, parameters, 70 * 0.05);
      ASSERT_GT(all.size(), 35);
      EXPECT_EQ(SpikesOf(tree, parameters, 70 * 0.05, /*restart=*/true), all);
      OnEachTarget([&] {
        if (LaneTarget() != "AVX2" && LaneTarget() != "AVX-512" && LaneTarget() != "NEON") return;
        EXPECT_EQ(SpikesOf(tree, parameters, 19 * 0.05),
                  SpikesByTrial(all.begin(), all.lower_bound(19)));
      });
      parameters.single_trial = true;
      EXPECT_EQ(SpikesOf(tree, parameters, 0.05), SpikesByTrial(all.begin(), all.lower_bound(1)));
    }
  }
}

TEST(Stimulus, RecordingAVoltageOrRestartingEulerChangesNoBit) {
  for (const Stimulus& stimulus : EachStimulus(20)) {
    // A lone node is stepped as a tree only while its voltage is recorded.
    const Unit unit = Unit::Create(examples::Node(), {.stimulus = stimulus}).value();
    BatchRun plain(unit, BatchAt(unit, 0.4, 0));
    BatchRun traced(unit, BatchAt(unit, 0.4, 0), {.compartments = {0}, .interval_ms = 1});
    ASSERT_TRUE(plain.Advance(100).ok() && traced.Advance(100).ok());
    EXPECT_EQ(plain.tally(), traced.tally());

    const Parameters euler = {
        .method = Method::kEuler, .dt_us = 2, .discard_ms = 1, .stimulus = stimulus};
    const SpikesByTrial spikes = SpikesOf(examples::Node(), euler, 0.1);
    EXPECT_FALSE(spikes.empty());
    EXPECT_EQ(SpikesOf(examples::Node(), euler, 0.1, /*restart=*/true), spikes);
  }
}

TEST(Stimulus, KeyHoldsExactlyWhatTheKindUses) {
  using Member = double Stimulus::*;
  const std::map<StimulusKind, std::vector<Member>> used = {
      {StimulusKind::kStep, {&Stimulus::onset_ms, &Stimulus::hold_ms}},
      {StimulusKind::kRamp, {&Stimulus::onset_ms, &Stimulus::rise_ms, &Stimulus::hold_ms}},
      {StimulusKind::kSine, {&Stimulus::frequency_hz}},
      {StimulusKind::kNoise, {&Stimulus::cutoff_hz}},
      {StimulusKind::kStatic, {}},
      {StimulusKind::kWaveform, {}}};
  const auto key = [](const Stimulus& stimulus) {
    return StimulatedKey(examples::Binary7(), {.dt_us = 50, .stimulus = stimulus});
  };
  std::set<std::string> keys = {key({})};
  EXPECT_EQ(key({.amplitude = 7, .window_ms = 3, .leaf_gains = {1, 2}}), key({}));
  for (const Stimulus& stimulus : EachStimulus(5)) {
    EXPECT_TRUE(keys.insert(key(stimulus)).second);
    for (const Member member :
         {&Stimulus::amplitude, &Stimulus::window_ms, &Stimulus::onset_ms, &Stimulus::rise_ms,
          &Stimulus::hold_ms, &Stimulus::frequency_hz, &Stimulus::cutoff_hz}) {
      Stimulus changed = stimulus;
      changed.*member += 1;
      EXPECT_EQ(key(changed) != key(stimulus),
                member == &Stimulus::amplitude || member == &Stimulus::window_ms ||
                    std::ranges::count(used.at(stimulus.kind), member) > 0);
    }
    Stimulus changed = stimulus;
    changed.waveform = examples::RandomWaveform(1);
    changed.leaf_gains = {1, 1, 1, 1};
    EXPECT_EQ(key(changed), key(stimulus));
    changed.waveform = examples::RandomWaveform(2);
    EXPECT_EQ(key(changed) != key(stimulus), stimulus.kind == StimulusKind::kWaveform);
    changed = stimulus;
    changed.leaf_gains = {1, 1, 1, 2};
    EXPECT_NE(key(changed), key(stimulus));
  }
}

TEST(Stimulus, KeyDoesNotDependOnTheNumbering) {
  for (int seed = 0; seed < 60; ++seed) {
    const Tree tree = examples::RandomTree(2 + seed % 12, seed);
    const std::vector<int32_t> numbers = examples::RandomNumbering(tree.node_count(), seed);
    const Tree renumbered = examples::Renumbered(tree, numbers);
    Random random(seed);
    std::vector<double> gain_of(tree.node_count());
    for (double& gain : gain_of) gain = 0.1 * static_cast<double>(random.Bits() % 4);
    Parameters first = {.model = static_cast<Model>(seed % 3),
                        .leaf_current = {.sd = seed % 2 == 0 ? 0.0 : 3.0},
                        .dt_us = 50,
                        .stimulus = {.kind = StimulusKind::kSine}};
    Parameters second = first;
    for (const int32_t leaf : tree.Leaves()) {
      first.stimulus.leaf_gains.push_back(gain_of[numbers[leaf]]);
    }
    for (const int32_t leaf : renumbered.Leaves()) {
      second.stimulus.leaf_gains.push_back(gain_of[leaf]);
    }
    EXPECT_EQ(StimulatedKey(tree, first), StimulatedKey(renumbered, second)) << seed;
  }
}

TEST(Stimulus, GainsAreDensitiesThatReducedModelsSum) {
  Parameters parameters = {.node_areas = {2, 4, 1, 6},
                           .stimulus = {.kind = StimulusKind::kStep, .leaf_gains = {3, -1}}};
  const auto gains = [&](Model model) {
    parameters.model = model;
    return MakeCircuit(examples::TreeOf({-1, 0, 0, 1}), parameters).value().gains;
  };
  EXPECT_THAT(gains(Model::kNetwork), testing::UnorderedElementsAre(0, 0, 1.5, -3));
  EXPECT_THAT(gains(Model::kGenerations), testing::ElementsAre(0, 1.5, -3));
  EXPECT_THAT(gains(Model::kEffective), testing::ElementsAre(-1.5));
}

TEST(Stimulus, BatchesHoldWholeWindowsAndAreSharedByLongerRuns) {
  Random random(1);
  for (int i = 0; i < 300; ++i) {
    const double window_ms = std::pow(10.0, 0.01 + 4 * random.Uniform());
    const Parameters parameters = {
        .method = i % 3 == 0 ? Method::kEuler : Method::kFast,
        .dt_us = i % 3 == 0 ? 0.1 : 10,
        .stimulus = {.kind = i % 2 == 0 ? StimulusKind::kStatic : StimulusKind::kNoise,
                     .cutoff_hz = 5000,
                     .window_ms = window_ms}};
    const Unit unit = Unit::Create(examples::RandomTree(1 + i % 30, i), parameters).value();
    const double duration_s = std::pow(10.0, 5 * random.Uniform() - 3);
    const int64_t count = BatchCount(unit, duration_s);
    int64_t next_trial = 0;
    for (int64_t index = 0; index < count; ++index) {
      const Batch batch = BatchAt(unit, duration_s, index);
      const Trials trials = TrialsOf(unit, batch);
      EXPECT_EQ(trials.first, next_trial);
      EXPECT_EQ(trials.duration_ms, window_ms);
      EXPECT_NEAR(batch.duration_us, 1000 * window_ms * trials.count, 0.5001);
      if (i % 2 == 1) {
        EXPECT_LE(trials.count * NoiseSplines::KnotCount(parameters.stimulus), 1 << 23);
      }
      next_trial += trials.count;
      if (index == count - 1) break;
      EXPECT_EQ(batch, BatchAt(unit, 2 * duration_s, index));
      EXPECT_TRUE(parameters.method == Method::kEuler || trials.count % 16 == 0);
    }
    EXPECT_EQ(next_trial, std::max(1.0, std::round(1000 * duration_s / window_ms)));
  }
}

TEST(Stimulus, RateAndItsErrorAreThoseOfTheTrialsCounts) {
  const Parameters parameters = {.current = 15,
                                 .noise = 30,
                                 .stimulus = {.kind = StimulusKind::kStep,
                                              .amplitude = 20,
                                              .onset_ms = 0,
                                              .hold_ms = 200,
                                              .window_ms = 500}};
  double spikes = 0;
  double squares = 0;
  for (const auto& [trial, times] : SpikesOf(examples::Node(), parameters, 50)) {
    spikes += times.size();
    squares += times.size() * times.size();
  }
  const Firing firing = Simulate(examples::Node(), parameters, 50).value();
  EXPECT_EQ(firing.trials, 100);
  EXPECT_DOUBLE_EQ(firing.rate_hz, spikes / 50);
  const double se_hz = std::sqrt((squares - spikes * spikes / 100) * 100 / 99) / 50;
  // The estimate adds one spike to the count.
  EXPECT_NEAR(firing.rate_se_hz.value(), se_hz, se_hz / spikes);
}

TEST(Stimulus, SilenceIsExplained) {
  const auto reason = [](double current, double amplitude, Detection detection = {}) {
    const Parameters parameters = {
        .current = current,
        .noise = 0,
        .detection = detection,
        .stimulus = {.kind = StimulusKind::kSine, .amplitude = amplitude, .window_ms = 200}};
    return Simulate(examples::Node(), parameters, 0.2).value().zero_rate_reason;
  };
  EXPECT_EQ(reason(-100, 110), ZeroRateReason::kBelowThreshold);
  EXPECT_EQ(reason(10, 12), ZeroRateReason::kBelowThreshold);
  EXPECT_EQ(reason(-100, 200, {.spike_level = 70}), ZeroRateReason::kBelowSpikeLevel);
  EXPECT_EQ(reason(1000, 200), ZeroRateReason::kDepolarisationBlock);
}

TEST(Stimulus, IsRefusedWhereItCannotBeResolved) {
  const auto error = [](const Stimulus& stimulus) {
    return Unit::Create(examples::Binary7(), {.dt_us = 50, .stimulus = stimulus})
        .status()
        .ToString();
  };
  using enum StimulusKind;
  using testing::HasSubstr;
  EXPECT_THAT(error({.kind = kStep, .onset_ms = 1000}), HasSubstr("window ends at 1000"));
  EXPECT_THAT(error({.kind = kStep, .hold_ms = 0.04}), HasSubstr("a hold of 0.04"));
  EXPECT_THAT(error({.kind = kStep, .hold_ms = 0}), HasSubstr("no length"));
  EXPECT_THAT(error({.kind = kRamp, .rise_ms = 0.04}), HasSubstr("a rise of 0.04"));
  EXPECT_THAT(error({.kind = kSine, .frequency_hz = 0.9}), HasSubstr("longer than the window"));
  EXPECT_THAT(error({.kind = kSine, .frequency_hz = 2001}), HasSubstr("at least 10 steps"));
  EXPECT_THAT(error({.kind = kNoise, .cutoff_hz = 2001}), HasSubstr("at least 10 steps"));
  EXPECT_THAT(error({.kind = kNoise, .cutoff_hz = 1.9}), HasSubstr("two periods"));
  EXPECT_THAT(error({.kind = kNoise, .window_ms = 2e6}), HasSubstr("the limit is 65536"));
  EXPECT_THAT(error({.kind = kStatic, .amplitude = -1}), HasSubstr("amplitude must be from 0"));
  EXPECT_THAT(error({.kind = kStatic, .leaf_gains = {1, 2}}), HasSubstr("has 4 leaves"));
  EXPECT_THAT(error({.kind = kStatic, .leaf_gains = {NAN}}), HasSubstr("each leaf's gain"));
  EXPECT_THAT(error({.kind = kWaveform}), HasSubstr("no samples"));
  EXPECT_THAT(error({.kind = kWaveform, .window_ms = 40, .waveform = examples::RandomWaveform(1)}),
              HasSubstr("window ends at 40"));
}

}  // namespace
}  // namespace heminode::internal
