#include "heminode/run/batch_run.h"

#include <cmath>
#include <map>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "heminode/run/simulate.h"
#include "tests/core/examples.h"

namespace heminode::internal {
namespace {

struct Recorded {
  Tally tally;
  std::map<int64_t, std::vector<double>> spikes;
  std::vector<float> voltages;

  friend bool operator==(const Recorded&, const Recorded&) = default;
};

// With `restart`, each short slice is taken by a new run from the last one's checkpoint.
Recorded RunBatch(const Unit& unit, double duration_s, const Recording& recording, bool restart) {
  const Batch batch = BatchAt(unit, duration_s, 0);
  BatchRun run(unit, batch, recording);
  Recorded recorded;
  while (!run.done()) {
    EXPECT_TRUE(run.Advance(restart ? 0 : 100).ok());
    for (const auto& [trial, times] : run.TakeSpikes()) {
      recorded.spikes[trial].insert(recorded.spikes[trial].end(), times.begin(), times.end());
    }
    for (const float v : run.TakeVoltages()) recorded.voltages.push_back(v);
    if (!restart) continue;
    const std::string checkpoint = run.Checkpoint();
    run = BatchRun(unit, batch, recording);
    EXPECT_TRUE(run.Restore(checkpoint).ok());
  }
  recorded.tally = run.tally();
  return recorded;
}

TEST(BatchRun, RestartsAndRecordingChangeNoBit) {
  const Recording recording = {.spikes = true, .compartments = {0, 5}, .interval_ms = 0.07};
  for (const auto& [parameters, duration_s] :
       {std::pair{Parameters{}, 20.0},
        {Parameters{.single_trial = true}, 1.0},
        {Parameters{.kappa = 20, .method = Method::kEuler, .dt_us = 2, .discard_ms = 10}, 0.05}}) {
    const Unit unit = Unit::Create(examples::Binary7(), parameters).value();
    const Recorded whole = RunBatch(unit, duration_s, recording, false);
    EXPECT_GT(whole.tally.Estimate().spikes, 0);
    EXPECT_TRUE(RunBatch(unit, duration_s, recording, true) == whole);
    EXPECT_EQ(RunBatch(unit, duration_s, {}, false).tally, whole.tally);
  }
}

TEST(BatchRun, RefusesAnotherRunsCheckpointAndADamagedOne) {
  const Unit unit = Unit::Create(examples::Binary7(), {}).value();
  BatchRun run(unit, BatchAt(unit, 120, 0));
  std::string checkpoint = run.Checkpoint();
  EXPECT_FALSE(BatchRun(unit, BatchAt(unit, 120, 1)).Restore(checkpoint).ok());
  EXPECT_FALSE(run.Restore("").ok());
  checkpoint[100] ^= 1;
  EXPECT_FALSE(run.Restore(checkpoint).ok());
}

TEST(BatchRun, SpikesAreThoseOfTheTraceAndOfTheTally) {
  const Unit unit = Unit::Create(examples::Tree17(), {.kappa = 10, .single_trial = true}).value();
  const Recorded recorded =
      RunBatch(unit, 1, {.spikes = true, .compartments = {0}, .interval_ms = 0.01}, false);
  ASSERT_EQ(recorded.voltages.size(), 100'000);
  std::vector<double> times;
  bool armed = recorded.voltages[0] < -20;
  for (size_t i = 0; i < recorded.voltages.size(); ++i) {
    if (armed && recorded.voltages[i] >= 20) times.push_back(0.01 * static_cast<double>(i));
    armed = recorded.voltages[i] < (armed ? 20 : -20);
  }
  ASSERT_EQ(times.size(), recorded.spikes.at(0).size());
  EXPECT_EQ(times.size(), recorded.tally.Estimate().spikes);
  for (size_t i = 0; i < times.size(); ++i) EXPECT_NEAR(times[i], recorded.spikes.at(0)[i], 0.01);
}

TEST(BatchRun, FailsWhereTheStepCannotFollowTheVoltage) {
  const Tree tree = examples::TreeOf({-1, 0, 0});
  for (const Parameters& parameters :
       {Parameters{.current = 1e5},
        Parameters{.current = 0,
                   .membrane = {.g_na = 0},
                   .detection = {.spike_level = -80, .rearm_level = -80.1}}}) {
    EXPECT_EQ(Simulate(tree, parameters, 1).status().code(), absl::StatusCode::kOutOfRange);
  }
}

TEST(Batches, CoverTheDurationAndAreSharedByLongerRuns) {
  Random random(1);
  for (int i = 0; i < 200; ++i) {
    const Parameters parameters = {.method = i % 2 == 0 ? Method::kFast : Method::kEuler};
    const Unit unit = Unit::Create(examples::RandomTree(1 + i % 30, i), parameters).value();
    const double duration_s = std::pow(10.0, 6 * random.Uniform() - 3);
    const int64_t count = BatchCount(unit, duration_s);
    double measured_ms = 0;
    int64_t next_trial = 0;
    for (int64_t index = 0; index < count; ++index) {
      const Batch batch = BatchAt(unit, duration_s, index);
      EXPECT_TRUE(index == count - 1 || batch == BatchAt(unit, 2 * duration_s, index));
      const Trials trials = TrialsOf(unit, batch);
      EXPECT_EQ(trials.first, next_trial);
      next_trial += trials.count;
      measured_ms += trials.count * trials.duration_ms;
    }
    EXPECT_NEAR(measured_ms, 1000 * duration_s, 1e-3);
  }
}

TEST(Precision, StopsWhenMetOrAtTheCap) {
  const auto run = [](const Parameters& parameters, double cap_s) {
    const Unit unit = Unit::Create(examples::Node(), parameters).value();
    Tally tally;
    for (double done_s = 0;;) {
      const double next_s = NextDuration(unit, tally, done_s, 0.02, cap_s);
      if (next_s == done_s) return tally;
      for (int64_t i = BatchCount(unit, done_s); i < BatchCount(unit, next_s); ++i) {
        BatchRun batch(unit, BatchAt(unit, next_s, i));
        EXPECT_TRUE(batch.Advance(1e9).ok());
        tally.Merge(batch.tally());
      }
      done_s = next_s;
    }
  };
  // At 9.3 Hz and a CV of 0.79, 2% takes about 170 s.
  const Firing met = run({.current = 15, .noise = 30}, 10'000).Estimate();
  EXPECT_LE(met.rate_se_hz.value(), 0.02 * met.rate_hz);
  EXPECT_LE(met.measured_s, 300);
  const Tally silent = run({.current = 0, .noise = 1}, 200);
  EXPECT_FALSE(MeetsPrecision(silent, 0.02));
  EXPECT_EQ(silent.Estimate().measured_s, 200);
  EXPECT_EQ(run({.current = 0, .noise = 0}, 200).Estimate().measured_s, 60);
}

// If this fails, cached results no longer match new ones: raise kEngineVersion, then these values.
TEST(EngineVersion, PinsResultsBitForBit) {
  const auto bits = [](const Tree& tree, const Parameters& parameters, double duration_s) {
    const Firing firing = Simulate(tree, parameters, duration_s).value();
    return absl::StrFormat("%a %a %a %a", firing.rate_hz, firing.rate_se_hz.value(),
                           firing.cv.value(), firing.cv_se.value());
  };
  EXPECT_EQ(kEngineVersion, 1);
  EXPECT_EQ(bits(examples::Node(), {.method = Method::kEuler, .dt_us = 1}, 0.5),
            "0x1.5c53f28fcd0cbp+6 0x1.2a2288427d74cp+0 0x1.a7120e34f3b69p-3 0x1.addc162a50f01p-6");
  if (VectorTarget() != "AVX-512" && VectorTarget() != "AVX2" && VectorTarget() != "NEON") {
    GTEST_SKIP() << "without FMA, the fast method rounds differently";
  }
  EXPECT_EQ(bits(examples::Tree17(), {.current = 50}, 70),
            "0x1.8d03e79fc3811p+4 0x1.3f1a43d4bb33bp-2 0x1.0e785055ac2dep-1 0x1.128f301125f2cp-6");
  EXPECT_EQ(bits(examples::Chain4(), {.model = Model::kEffective}, 60),
            "0x1.a2cf78fb232e6p+0 0x1.520105f7cddc8p-3 0x1.ec58acb78d696p-1 0x1.866e0125f9388p-5");
  EXPECT_EQ(bits(examples::Node(), {.noise = 5000}, 5),
            "0x1.43d3c468649p+7 0x1.0ec6ff14545d3p+1 0x1.57b0bd7935c4cp-2 0x1.2ad21ccdbb4abp-6");
  EXPECT_EQ(bits(examples::RandomTree(40, 1),
                 {.model = Model::kGenerations, .kappa = 20, .leaf_current = {.sd = 5}}, 5),
            "0x1.d8685dc0c728ep+3 0x1.22b04f481ffedp+0 0x1.a43067e42dc1bp-1 0x1.7cd35bd28c85p-4");
}

}  // namespace
}  // namespace heminode::internal
