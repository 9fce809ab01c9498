#ifndef HEMINODE_SERVER_PLANNING_ROUND_UNITS_H_
#define HEMINODE_SERVER_PLANNING_ROUND_UNITS_H_

#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "heminode/survey/survey.h"
#include "heminode/v1/spec.pb.h"

namespace heminode::server {

// The units of a spec that lists its `rounds`. They are numbered as they are listed, so a new round
// leaves the earlier numbers as they were. A point has a row for each of its trees.
class RoundUnits {
 public:
  struct Entry {
    internal::SurveyRun run;
    int32_t point = 0;
    int32_t round = 0;
    int32_t row = 0;       // Among those of the point.
    int32_t earlier = -1;  // The unit whose place it takes, if any.
  };

  static absl::StatusOr<RoundUnits> Create(const v1::JobSpec& spec, int64_t points);

  int64_t count() const { return std::ssize(entries_); }
  const Entry& operator[](int64_t unit) const { return entries_[unit]; }
  // The last unit of each of a point's rows. The rows are in the order of their first units.
  std::span<const int32_t> LastUnitsAt(int64_t point) const { return last_units_[point]; }

 private:
  RoundUnits() = default;

  std::vector<Entry> entries_;
  std::vector<std::vector<int32_t>> last_units_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_ROUND_UNITS_H_
