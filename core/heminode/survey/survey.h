#ifndef HEMINODE_SURVEY_SURVEY_H_
#define HEMINODE_SURVEY_SURVEY_H_

// A survey measures the mean rate of many trees to a given precision. It chooses which trees to
// simulate and for how long, in rounds. docs/statistics.md describes the method.

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/ensemble/classes.h"
#include "heminode/model/parameters.h"
#include "heminode/statistics/firing.h"
#include "heminode/statistics/summary.h"

namespace heminode::internal {

struct SurveyGoal {
  double precision = 0.01;       // The relative standard error wanted of the mean rate.
  double max_total_s = 240'000;  // Measured, over all trees.
  int64_t max_draws = 20'000;    // Beyond this many drawn trees, only the durations grow.
  uint64_t seed = 1;
  double discard_ms = 100;
};

// One simulation. It takes the place of any earlier one of the same tree.
struct SurveyRun {
  int64_t tree = 0;  // The index of a class, or the number of a draw.
  double duration_s = 0;

  friend bool operator==(const SurveyRun&, const SurveyRun&) = default;
};

struct SurveyedTree {
  SurveyRun run;
  std::optional<Firing> firing = std::nullopt;  // Absent if the run is unfinished or failed.
};

// These numbers are those of the API's StopReason.
enum class StopReason : uint8_t { kNone, kReached, kCapped, kTooFewSpikes };

// The probability that a tree's measured rate is at least `start_hz` and below `end_hz`.
struct RateBin {
  double start_hz = 0;
  double end_hz = 0;
  double probability = 0;
  double probability_se = 0;
};

struct Assessment {
  Summary summary;
  // For each tree. They are positive and sum to 1, and give the summary's mean rate.
  std::vector<double> weights;
  // If every tree has a result, there is either a stop or a next round. Otherwise there is neither.
  StopReason stop = StopReason::kNone;
  std::vector<SurveyRun> next_round = {};
};

// Its answers depend only on their arguments, and its rounds are the same on every machine.
// Thread-safe.
class Survey {
 public:
  virtual ~Survey() = default;

  // Fails if `max_total_s` is too short for it.
  virtual absl::StatusOr<std::vector<SurveyRun>> FirstRound(const SurveyGoal& goal) const = 0;
  // `trees` has the last run of each tree, in the order of their first runs.
  virtual absl::StatusOr<Assessment> Assess(const SurveyGoal& goal,
                                            std::span<const SurveyedTree> trees) const = 0;
  // Every tree must have a result. Fails if the bins are too narrow.
  virtual absl::StatusOr<std::vector<RateBin>> Distribution(
      const SurveyGoal& goal, std::span<const SurveyedTree> trees,
      std::optional<double> width_hz) const = 0;

  // `seed` is the goal's, and `tree` comes from one of its runs.
  virtual Tree TreeOf(uint64_t seed, int64_t tree) const = 0;
  virtual TreeSize SizeOf(uint64_t seed, int64_t tree) const = 0;
  // The seed to simulate it with.
  virtual uint64_t NoiseSeedOf(uint64_t seed, int64_t tree) const = 0;
};

// The cost of simulating a tree, up to a factor.
inline double RelativeCost(Model model, double nodes) {
  return model == Model::kNetwork ? nodes + 2 : 1;
}

// Simulates every class, and lengthens the runs.
std::shared_ptr<const Survey> MakeCensus(std::shared_ptr<const TreeClasses> classes, Model model);

// Simulates more and more random trees. With `group_by`, a tree's representative is simulated in
// its place. Slow preparations wait until they are needed.
std::shared_ptr<const Survey> MakeSampleSurvey(const Ensemble& ensemble, Model model,
                                               std::optional<GroupBy> group_by, int64_t max_nodes);

// The classes of an ensemble that has few enough for a census, and otherwise null. Without
// `group_by`, they are the coarsest ones within which `model` gives equal results.
std::shared_ptr<const TreeClasses> ClassesForCensus(const Ensemble& ensemble, Model model,
                                                    std::optional<GroupBy> group_by,
                                                    int64_t max_nodes);

}  // namespace heminode::internal

#endif  // HEMINODE_SURVEY_SURVEY_H_
