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
  EXPECT_EQ(kEngineVersion, 2);
  EXPECT_EQ(bits(examples::Node(), {.method = Method::kEuler, .dt_us = 1}, 0.5),
            "0x1.4c76bb887328ap+6 0x1.45c846d45445fp+1 0x1.ead1344afa666p-3 0x1.d53551999cafap-5");
  if (VectorTarget() != "AVX-512" && VectorTarget() != "AVX2" && VectorTarget() != "NEON") {
    GTEST_SKIP() << "without FMA, the fast method rounds differently";
  }
  EXPECT_EQ(bits(examples::Tree17(), {.current = 50}, 70),
            "0x1.95cfa2e431f6cp+4 0x1.3960224b467fep-2 0x1.00265fcd644e2p-1 0x1.b81cd378c34adp-7");
  EXPECT_EQ(bits(examples::Chain4(), {.model = Model::kEffective}, 60),
            "0x1.e27c15b2f3cdep+0 0x1.63cad8d20ac43p-3 0x1.f637c25aef20bp-1 0x1.b7588c84dd8aap-5");
  EXPECT_EQ(bits(examples::Chain4(), {.kappa = 5}, 60),
            "0x1.f95b287e1a6eap+5 0x1.ccc8dea0c5f55p-3 0x1.e72cca1f8ccffp-3 0x1.c1f6ee2b1c775p-9");
  EXPECT_EQ(bits(examples::RandomTree(60, 1), {.kappa = 50}, 60),
            "0x1.67f718da0b035p+5 0x1.0fdef0982e199p-3 0x1.390ff5cf1fae3p-3 0x1.729f638306a18p-9");
  EXPECT_EQ(bits(examples::Node(), {.noise = 5000}, 5),
            "0x1.43028237aefp+7 0x1.0e13e98183a4p+1 0x1.4c028089b5cffp-2 0x1.2702ed008e0b8p-7");
  EXPECT_EQ(bits(examples::RandomTree(40, 1),
                 {.model = Model::kGenerations, .kappa = 20, .leaf_current = {.sd = 5}}, 5),
            "0x1.07a790ea7d4c6p+4 0x1.518f5e792d3bp+0 0x1.7be0225e482cbp-1 0x1.0e99a328c97d2p-3");
}

}  // namespace
}  // namespace heminode::internal
