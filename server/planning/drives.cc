#include "server/planning/drives.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "absl/container/flat_hash_set.h"
#include "server/parameters/parameter.h"
#include "server/planning/convert.h"
#include "server/planning/coupling.h"

namespace heminode::server {
namespace {

// Solving this many nodes takes a second or two. All the intact trees are solved at least once.
constexpr int64_t kAffordableSolvedNodes = 4'000'000;
constexpr int64_t kAffordableLesionNodes = 500'000;
// The cost of solving any tree, as a number of nodes.
constexpr int64_t kSolveOverheadNodes = 10;

bool SharesCurrent(const v1::JobSpec& spec) {
  return spec.leaf_inputs().current_ua_per_cm2().empty() &&
         spec.leaf_inputs().current_distribution() == v1::LEAF_DISTRIBUTION_UNSPECIFIED;
}

bool SharesNoise(const v1::JobSpec& spec) {
  return spec.leaf_inputs().noise_ua2_ms_per_cm4().empty() &&
         spec.leaf_inputs().noise_distribution() == v1::LEAF_DISTRIBUTION_UNSPECIFIED;
}

bool NeedsNewSolution(const v1::JobSpec& spec, int field) {
  using P = v1::Parameters;
  if (field == P::kCurrentUaPerCm2FieldNumber) return !SharesCurrent(spec);
  if (field == P::kNoiseUa2MsPerCm4FieldNumber) return !SharesNoise(spec);
  const v1::ParameterGroup group = ParameterOfField(field).rules.group();
  return field == P::kKappaMsPerCm2FieldNumber || field == P::kGLeakMsPerCm2FieldNumber ||
         group == v1::PARAMETER_GROUP_LEAVES || group == v1::PARAMETER_GROUP_LINKS;
}

}  // namespace

JobDrives::JobDrives(const v1::JobSpec& spec, const Grid& grid, const TreeSets& trees,
                     const JobParameters& parameters)
    : spec_(spec),
      grid_(grid),
      trees_(trees),
      parameters_(parameters),
      circuits_(grid, [&spec](int field) { return NeedsNewSolution(spec, field); }) {
  const bool loses_leaves = !spec.remove().empty() || spec.lesion() != v1::LESION_UNSPECIFIED;
  if (HasOwnKappas(spec) || spec.stimulus().leaf_gains_size() > 1 ||
      (loses_leaves && spec.has_leaf_inputs())) {
    ChooseTreesToSolve();
  } else {
    FindOutlines();
  }
}

void JobDrives::FindOutlines() {
  const OwnTrees* own = trees_.own();
  for (int64_t set = 0; set < trees_.size(); ++set) {
    const v1::Point point = grid_.At(trees_.FirstPointOf(set));
    int32_t generations =
        point.has_generations() ? point.generations() : spec_.ensemble().branching_size();
    absl::flat_hash_set<std::tuple<int64_t, int64_t, int32_t>> seen;
    std::vector<Outline>& outlines = outlines_.emplace_back();
    for (int64_t i = 0; i < trees_[set].count(); ++i) {
      const TreeSize size = trees_[set].Size(i);
      if (own != nullptr) generations = own->IntactGenerations(i);
      if (seen.emplace(size.leaves, size.nodes, generations).second)
        outlines.push_back({size, generations});
    }
  }
}

void JobDrives::ChooseTreesToSolve() {
  const OwnTrees& own = *trees_.own();
  std::vector<int64_t> lesions;
  int64_t lesion_nodes = 0;
  for (int64_t i = 0; i < own.count(); ++i) {
    const bool intact = own.IntactIndex(i) == i;
    (intact ? trees_to_solve_ : lesions).push_back(i);
    if (!intact) lesion_nodes += own.Size(i).nodes + kSolveOverheadNodes;
  }
  const int64_t count = std::ssize(lesions) / (1 + lesion_nodes / kAffordableLesionNodes);
  for (int64_t i = 0; i < count; ++i)
    trees_to_solve_.push_back(lesions[SpreadIndex(i, count, std::ssize(lesions))]);

  int64_t nodes = 0;
  for (const int64_t i : trees_to_solve_) nodes += own.Size(i).nodes + kSolveOverheadNodes;
  affordable_circuits_ = std::max<int64_t>(2, kAffordableSolvedNodes / nodes);
}

const std::vector<internal::RootDrive>& JobDrives::SolvedAt(int64_t point) {
  int64_t circuit = circuits_.Project(point);
  if (circuits_.size() > affordable_circuits_) {
    // The nearest of an even sample that includes both ends.
    const double spacing =
        static_cast<double>(circuits_.size() - 1) / static_cast<double>(affordable_circuits_ - 1);
    circuit = std::llround(std::round(static_cast<double>(circuit) / spacing) * spacing);
  }
  const auto [found, is_new] = solved_.try_emplace(circuit);
  if (!is_new) return found->second;

  const v1::Point values = grid_.At(circuits_.Lift(circuit));
  Parameters common = parameters_.At(values);
  if (SharesCurrent(spec_)) common.current = 1;
  if (SharesNoise(spec_)) common.noise = 1;
  for (const int64_t index : trees_to_solve_) {
    // A tree that cannot be made here fails later, as a unit.
    absl::StatusOr<TreeInput> input = trees_.InputOf(0, index, values, common);
    if (!input.ok()) continue;
    const auto drive = internal::DriveOf(input->tree, std::move(input->parameters));
    if (drive.ok()) found->second.push_back(*drive);
  }
  return found->second;
}

void JobDrives::Visit(int64_t point, const Parameters& parameters,
                      absl::FunctionRef<void(const internal::RootDrive&)> visit) {
  if (trees_to_solve_.empty()) {
    for (const auto& [size, generations] : outlines_[trees_.SetOf(point)]) {
      visit(internal::DriveOf(size, generations, parameters));
    }
    return;
  }
  for (const internal::RootDrive& drive : SolvedAt(point)) {
    visit(drive.Scaled(SharesCurrent(spec_) ? parameters.current : 1,
                       SharesNoise(spec_) ? parameters.noise : 1));
  }
}

}  // namespace heminode::server
