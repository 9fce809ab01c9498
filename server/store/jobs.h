#ifndef HEMINODE_SERVER_STORE_JOBS_H_
#define HEMINODE_SERVER_STORE_JOBS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/store/store.h"

namespace heminode::server {

// These numbers are stored, and are those of the API's JobState.
enum class JobState : uint8_t { kQueued = 1, kRunning, kSucceeded, kFailed, kCancelled };

inline bool HasEnded(JobState state) { return state >= JobState::kSucceeded; }

// The part of a job that changes as it runs.
struct JobProgress {
  JobState state = JobState::kQueued;
  int64_t done_units = 0;  // Including the cached and the failed units.
  int64_t cached_units = 0;
  int64_t failed_units = 0;
  double done_expected_core_s = 0;  // The done units' part of JobRecord::expected_core_s.
  double core_s = 0;                // Measured.
  std::string error = {};
  std::optional<absl::Time> end_time = std::nullopt;
};

// A job without its spec, which can be large.
struct JobRecord {
  int64_t id = 0;  // From 1, never used twice.
  std::string owner = {};
  std::string request_id = {};
  std::string label = {};
  int32_t priority = 0;
  bool recompute = false;
  int32_t engine_version = 0;
  int32_t kind = 0;      // The API's JobKind.
  bool records = false;  // Whether it keeps spikes or voltages.
  std::string description = {};
  std::vector<std::string> warnings = {};  // Each is one line.
  int64_t total_units = 0;
  double expected_core_s = 0;  // Of all its units. Its SQL column is cost_s.
  absl::Time create_time = {};
  JobProgress progress = {};
};

// The id that users see is the number in decimal. Anything else is NOT_FOUND.
absl::StatusOr<int64_t> ParseJobId(std::string_view text);

// A job's JobSpec messages, serialised.
struct StoredSpecs {
  std::string resolved = {};   // With its defaults filled in.
  std::string requested = {};  // As submitted, without its tree. Empty for a job from version 1.
};

// Returns the new job's id once it is safe from a loss of power.
absl::StatusOr<int64_t> InsertJob(Store& store, const JobRecord& job, const StoredSpecs& specs);
// Replaces the job's resolved spec with one that has more units, and stores its new totals.
absl::Status ExtendJob(Store& store, const JobRecord& job, std::string_view spec);
absl::Status UpdateJob(Connection& connection, int64_t id, const JobProgress& progress);
// Stores the job's engine version, warnings, expected core time and progress.
absl::Status UpdateRestartedJob(Store& store, const JobRecord& job);

// Each is NOT_FOUND if there is no such job. A job's outcomes are stored no later than the progress
// that counts them, so to tell whether results are partial, read the job first.
absl::StatusOr<JobRecord> ReadJob(const Store& store, int64_t id);
absl::StatusOr<JobRecord> ReadJobByRequest(const Store& store, std::string_view owner,
                                           std::string_view request_id);
absl::StatusOr<StoredSpecs> ReadJobSpecs(const Store& store, int64_t id);
// Reads only the resolved spec.
absl::StatusOr<std::string> ReadJobSpec(const Store& store, int64_t id);

struct JobFilter {
  std::string owner = {};  // Empty for everyone's.
  bool active_only = false;
  int64_t before_id = INT64_MAX;
  int64_t limit = INT64_MAX;
};
// Newest first.
absl::StatusOr<std::vector<JobRecord>> ReadJobs(const Store& store, const JobFilter& filter);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_STORE_JOBS_H_
