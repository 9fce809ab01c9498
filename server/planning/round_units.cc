#include "server/planning/round_units.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace heminode::server {

absl::StatusOr<RoundUnits> RoundUnits::Create(const v1::JobSpec& spec, int64_t points) {
  const auto damaged = [] { return absl::DataLossError("the job's stored rounds are damaged"); };
  RoundUnits units;
  units.last_units_.resize(points);
  absl::flat_hash_map<int64_t, int32_t> row_of_tree;
  for (int32_t round = 0; round < spec.rounds_size(); ++round) {
    for (const v1::Round::Runs& runs : spec.rounds(round).runs()) {
      const bool has_one_duration = runs.durations_s_size() == 1;
      if (runs.point() < 0 || runs.point() >= points ||
          !(has_one_duration || runs.durations_s_size() == runs.trees_size())) {
        return damaged();
      }
      std::vector<int32_t>& last_units = units.last_units_[runs.point()];
      row_of_tree.clear();
      for (const int32_t unit : last_units) row_of_tree[units[unit].run.tree] = units[unit].row;
      for (int i = 0; i < runs.trees_size(); ++i) {
        const auto [found, is_new] = row_of_tree.try_emplace(runs.trees(i), last_units.size());
        if (is_new) last_units.push_back(-1);
        const int32_t earlier = std::exchange(last_units[found->second], units.count());
        units.entries_.push_back(
            {.run = {runs.trees(i), runs.durations_s(has_one_duration ? 0 : i)},
             .point = static_cast<int32_t>(runs.point()),
             .round = round,
             .row = found->second,
             .earlier = earlier});
      }
    }
  }
  if (std::ranges::any_of(units.last_units_, &std::vector<int32_t>::empty)) return damaged();
  return units;
}

}  // namespace heminode::server
