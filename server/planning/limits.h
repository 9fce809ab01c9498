#ifndef HEMINODE_SERVER_PLANNING_LIMITS_H_
#define HEMINODE_SERVER_PLANNING_LIMITS_H_

// The limits on one job. docs/limits.md lists them.

#include <cstdint>

namespace heminode::server {

inline constexpr int64_t kMaxNodes = 250'000;
inline constexpr int64_t kMaxCollectionTrees = 100'000;
inline constexpr int64_t kMaxCollectionNodes = 10'000'000;
inline constexpr int64_t kMaxTreeNameBytes = 1000;
// With its uploaded parts. A worker takes replies of up to 256 MiB, and needs the whole spec.
inline constexpr int64_t kMaxSpecBytes = int64_t{240} << 20;
// Over all of a job's values of p0, generations and seed.
inline constexpr int64_t kMaxTrees = 2'000'000;
inline constexpr int64_t kMaxTreeSets = 10'000;
// Over all of a job's parameters. It keeps a reply that holds the spec under 4 MiB.
inline constexpr int64_t kMaxParameterValues = 250'000;
inline constexpr int64_t kMaxPoints = 2'000'000;
// In a larger grid, all points get the same chosen values. That keeps a reply that holds the spec
// under 4 MiB.
inline constexpr int64_t kMaxChosenPoints = 50'000;
inline constexpr int64_t kMaxRows = 20'000'000;
inline constexpr double kMaxRunS = 1e7;
inline constexpr double kMinPrecision = 1e-5;

// With a mean precision.
inline constexpr int64_t kMaxSurveyPoints = 10'000;
inline constexpr int64_t kMaxSurveySets = 250;
inline constexpr int64_t kMaxSurveyDrawsAtPoint = 20'000;
inline constexpr int64_t kMaxSurveyTrees = 2'000'000;  // Over all points.

inline constexpr int64_t kMaxTraceNodes = 10'000;
inline constexpr int64_t kMaxTraceNameBytes = 200;
inline constexpr double kMinTraceIntervalMs = 1e-4;
// Each of these is about 4 GB on disk.
inline constexpr double kMaxTraceVoltages = 1e9;
inline constexpr double kMaxSpikeRecordS = 1e7;
inline constexpr double kMaxStimulusSamples = 1e8;  // In one table.

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_LIMITS_H_
