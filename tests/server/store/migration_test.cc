#include <gtest/gtest.h>

#include <filesystem>
#include <vector>

#include "server/kinds/firing/firing_work.h"
#include "server/store/changes.h"
#include "server/store/connection.h"
#include "server/store/schema.h"
#include "server/store/store.h"
#include "tests/server/store/scratch_directory.h"

namespace heminode::server {
namespace {

TEST(MigrationTest, Version1KeepsItsOutcomesBesideNewOnes) {
  const ScratchDirectory directory;
  {
    const auto old =
        Must(Connection::Open(directory.path() / kDatabaseFile, Connection::Mode::kWrite));
    Must(Migrate(*old, Migrations().first(1)));
    Must(old->Run(
        "INSERT INTO outcomes (job, unit, cached, capped, rate_hz, rate_se_hz, spikes, measured_s, "
        "trials) VALUES (1, 0, 0, 0, 0, 0.02, 0, 50, 16)"));
  }
  const auto store = Must(Store::Open(directory.path()));
  std::vector<Firing> expected = {{.rate_se_hz = 0.02, .measured_s = 50, .trials = 16}};
  for (const ZeroRateReason reason :
       {ZeroRateReason::kNone, ZeroRateReason::kBelowThreshold, ZeroRateReason::kBelowSpikeLevel,
        ZeroRateReason::kDepolarisationBlock, ZeroRateReason::kNotRearmed}) {
    const Firing firing = {.trials = 1, .zero_rate_reason = reason};
    Must(Commit(*store,
                {.units = {{1, {.unit = std::ssize(expected), .numbers = ToNumbers({firing})}}}}));
    expected.push_back(firing);
  }
  std::vector<Firing> read;
  for (const Outcome& outcome : Must(ReadOutcomes(*store, 1, 0, INT64_MAX))) {
    read.push_back(ToFiringOutcome(outcome.numbers).firing);
  }
  EXPECT_EQ(read, expected);
}

}  // namespace
}  // namespace heminode::server
