#ifndef HEMINODE_SERVER_PLANNING_DRIVES_H_
#define HEMINODE_SERVER_PLANNING_DRIVES_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "heminode/defaults/root_drive.h"
#include "server/parameters/grid.h"
#include "server/planning/convert.h"
#include "server/planning/tree_sets.h"

namespace heminode::server {

// What drives the roots of a job's trees, for the choice of its step and discard.
class JobDrives {
 public:
  // The arguments must outlive this.
  JobDrives(const v1::JobSpec& spec, const Grid& grid, const TreeSets& trees,
            const JobParameters& parameters);

  // `parameters` are those of point number `point`.
  void Visit(int64_t point, const Parameters& parameters,
             absl::FunctionRef<void(const internal::RootDrive&)> visit);

 private:
  struct Outline {
    TreeSize size;
    int32_t generations = 0;
  };

  void FindOutlines();
  void ChooseTreesToSolve();
  const std::vector<internal::RootDrive>& SolvedAt(int64_t point);

  const v1::JobSpec& spec_;
  const Grid& grid_;
  const TreeSets& trees_;
  const JobParameters& parameters_;

  // With equal links and gains, a tree's drive follows from its outline. These are each set's
  // distinct ones.
  std::vector<std::vector<Outline>> outlines_;

  // Otherwise trees are solved one by one. Drives are proportional to a current or a noise that all
  // leaves share, so only the axes of `circuits_` need a new solution.
  const Subgrid circuits_;
  std::vector<int64_t> trees_to_solve_;
  int64_t affordable_circuits_ = 0;
  absl::flat_hash_map<int64_t, std::vector<internal::RootDrive>> solved_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_PLANNING_DRIVES_H_
