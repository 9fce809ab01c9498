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
                   .detection = {.spike_level = -80, .rearm_level = -80.1},
                   .dt_us = 50}}) {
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
  EXPECT_EQ(kEngineVersion, 3);
  EXPECT_EQ(bits(examples::Node(), {.method = Method::kEuler, .dt_us = 1}, 0.5),
            "0x1.4c76bb887328ap+6 0x1.45c846d45445fp+1 0x1.ead1344afa666p-3 0x1.d53551999cafap-5");
  if (VectorTarget() != "AVX-512" && VectorTarget() != "AVX2" && VectorTarget() != "NEON") {
    GTEST_SKIP() << "without FMA, the fast method rounds differently";
  }
  EXPECT_EQ(bits(examples::Tree17(), {.current = 50}, 70),
            "0x1.9906d1061e897p+4 0x1.2ea3e886eb745p-2 0x1.f7ad8e9f559b4p-2 0x1.85558e0351677p-7");
  EXPECT_EQ(bits(examples::Chain4(), {.model = Model::kEffective}, 60),
            "0x1.d19b02a0efcbbp+0 0x1.32dec4a5fa84ep-3 0x1.d5a4bab96baccp-1 0x1.8f843d08d483cp-5");
  EXPECT_EQ(bits(examples::Chain4(), {.kappa = 5}, 60),
            "0x1.feb47b3efd44ap+5 0x1.fc0f43210c8e5p-3 0x1.db5e6a9b6e59bp-3 0x1.ccb7496ee28a4p-9");
  EXPECT_EQ(bits(examples::RandomTree(60, 1), {.kappa = 50}, 60),
            "0x1.6ab3763db62adp+5 0x1.15b6355019f9fp-3 0x1.44c636dfc574ap-3 0x1.ba2e62615ec18p-9");
  EXPECT_EQ(bits(examples::Node(), {.noise = 5000}, 5),
            "0x1.46c20b49876fep+7 0x1.98730774e2cb7p+0 0x1.4c8083f0fed33p-2 0x1.2f349605d9689p-7");
  EXPECT_EQ(bits(examples::RandomTree(40, 1),
                 {.model = Model::kGenerations, .kappa = 20, .leaf_current = {.sd = 5}}, 5),
            "0x1.b8c0318721bfbp+3 0x1.6cc1ef283d50fp+0 0x1.c370648fbbd49p-1 0x1.c1fe1f4aee28fp-4");
}

}  // namespace
}  // namespace heminode::internal
