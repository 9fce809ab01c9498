#include "heminode/run/shared_lanes.h"

#include <gtest/gtest.h>

#include <map>
#include <vector>

#include "heminode/numerics/random.h"
#include "tests/core/examples.h"
#include "tests/core/kernel/targets.h"

namespace heminode::internal {
namespace {

struct Sharer {
  Sharer(const Tree& tree, const Parameters& parameters, double duration_s)
      : unit(Unit::Create(tree, parameters).value()),
        batch(BatchAt(unit, duration_s, 0)),
        run(Start()) {}

  BatchRun Start() const { return {unit, batch, {.spikes = true}}; }
  bool running() const { return status.ok() && !run.done(); }
  void TakeSpikes() {
    for (const auto& [trial, times] : run.TakeSpikes()) {
      spikes[trial].insert(spikes[trial].end(), times.begin(), times.end());
    }
  }

  Unit unit;
  Batch batch;
  BatchRun run;
  absl::Status status;
  std::map<int64_t, std::vector<double>> spikes;
};

// Each slice takes a random half of the runs, so they meet at different steps and in other lanes.
void RunInRandomCompany(std::vector<Sharer>& sharers, Random& random) {
  while (std::ranges::any_of(sharers, &Sharer::running)) {
    std::vector<Sharer*> chosen;
    std::vector<BatchRun*> runs;
    for (Sharer& sharer : sharers) {
      if (!sharer.running() || random.Bits() % 2 == 0) continue;
      if (random.Bits() % 16 == 0) {
        const std::string checkpoint = sharer.run.Checkpoint();
        sharer.run = sharer.Start();
        ASSERT_TRUE(sharer.run.Restore(checkpoint).ok());
      }
      chosen.push_back(&sharer);
      runs.push_back(&sharer.run);
    }
    const std::vector<absl::Status> statuses = AdvanceTogether(runs, 0);
    for (size_t i = 0; i < chosen.size(); ++i) {
      chosen[i]->status = statuses[i];
      chosen[i]->TakeSpikes();
    }
  }
}

// Recording a voltage gives the batch a stepper of its own, with one circuit for all its lanes.
void ExpectSameAsUnshared(const Sharer& shared) {
  Sharer alone = {examples::Node(), {}, 1};
  alone.run = BatchRun(shared.unit, shared.batch,
                       {.spikes = true, .compartments = {0}, .interval_ms = 100});
  while (alone.running()) alone.status = alone.run.Advance(100);
  alone.TakeSpikes();
  EXPECT_EQ(shared.status, alone.status);
  if (!alone.status.ok()) return;
  EXPECT_EQ(shared.spikes, alone.spikes);
  EXPECT_EQ(shared.run.tally().Encode(), alone.run.tally().Encode());
}

Parameters RandomParameters(Random& random) {
  const auto below = [&random](int count) { return static_cast<double>(random.Bits() % count); };
  Parameters parameters = {.kappa = 1 + below(300),
                           .current = 1 + below(90),
                           .noise = 400 * below(3),
                           .dt_us = 50,
                           .discard_ms = 10 + below(50)};
  parameters.single_trial = below(2) == 0;
  parameters.detection.spike_level = 10 + below(10);
  if (below(2) == 0) {
    parameters.stimulus = {.kind = below(2) == 0 ? StimulusKind::kSine : StimulusKind::kNoise,
                           .amplitude = 1 + below(20)};
    parameters.stimulus.window_ms = 200;
  }
  return parameters;
}

TEST(SharedLanes, AUnitsBitsDoNotDependOnItsCompany) {
  Random random(7);
  for (const Tree& tree : {examples::Node(), examples::Binary7()}) {
    std::vector<Sharer> sharers;
    sharers.reserve(60);
    for (int i = 0; i < 60; ++i) {
      sharers.emplace_back(tree, RandomParameters(random), i % 10 == 0 ? 2.7 : 0.2 + 0.01 * i);
    }
    RunInRandomCompany(sharers, random);
    for (const Sharer& sharer : sharers) ExpectSameAsUnshared(sharer);
    const auto silent =
        std::ranges::count_if(sharers, [](const Sharer& it) { return it.spikes.empty(); });
    EXPECT_GT(silent, 0);
    EXPECT_LT(silent, 30);
  }
}

TEST(SharedLanes, WorksOnEveryTarget) {
  OnEachTarget([] {
    Random random(10);
    constexpr int kSharers = 40;
    std::vector<Sharer> sharers;
    sharers.reserve(kSharers);
    for (int i = 0; i < kSharers; ++i) {
      sharers.emplace_back(examples::Binary7(),
                           Parameters{.kappa = 1.0 + i, .current = 90.0 - i, .discard_ms = 5},
                           0.03);
    }
    RunInRandomCompany(sharers, random);
    for (const Sharer& sharer : sharers) ExpectSameAsUnshared(sharer);
  });
}

TEST(SharedLanes, OneUnitsFailureIsItsOwn) {
  Random random(8);
  std::vector<Sharer> sharers;
  for (const double current : {40.0, 1e5, 50.0, -1e5, 60.0}) {
    sharers.emplace_back(examples::Binary7(), Parameters{.current = current, .dt_us = 50}, 0.3);
  }
  RunInRandomCompany(sharers, random);
  for (size_t i = 0; i < sharers.size(); ++i) {
    EXPECT_EQ(sharers[i].status.ok(), i % 2 == 0);
    ExpectSameAsUnshared(sharers[i]);
  }
}

TEST(SharedLanes, RunsThatCannotShareTakeTurns) {
  Random random(9);
  std::vector<Sharer> sharers;
  sharers.emplace_back(examples::Binary7(), Parameters{.dt_us = 50}, 0.3);
  sharers.emplace_back(examples::Binary7(), Parameters{.dt_us = 40}, 0.3);
  sharers.emplace_back(examples::Binary7(), Parameters{.membrane = {.g_na = 1200}, .dt_us = 50},
                       0.3);
  sharers.emplace_back(examples::Binary7(), Parameters{.current = 0, .noise = 0, .dt_us = 50}, 0.3);
  sharers.emplace_back(examples::Tree17(), Parameters{.dt_us = 50}, 0.3);
  std::map<uint64_t, int> groups;
  for (const Sharer& it : sharers) ++groups[LaneSharingOf(it.unit, it.batch, {}).value().group];
  EXPECT_EQ(groups.size(), sharers.size());

  const Sharer& full = sharers.emplace_back(examples::Binary7(), Parameters{.dt_us = 50}, 15);
  EXPECT_FALSE(LaneSharingOf(full.unit, full.batch, {}));
  RunInRandomCompany(sharers, random);
  for (const Sharer& sharer : sharers) ExpectSameAsUnshared(sharer);
}

}  // namespace
}  // namespace heminode::internal
