#ifndef HEMINODE_KERNEL_LANES_H_
#define HEMINODE_KERNEL_LANES_H_

// The vector kernel's entry points. Each picks the best instruction set at run time. All sets with
// fused multiply-add (FMA) give the same bits; those without it round differently.

#include <cstdint>
#include <span>
#include <string_view>

#include "heminode/kernel/step_plan.h"
#include "hwy/aligned_allocator.h"

namespace heminode::internal {

inline constexpr int32_t kRandomWords = 4;
inline constexpr int32_t kGaussiansAhead = 32;
inline constexpr int32_t kMaxGroupLanes = 64;

// Lanes that are stepped together: one, two, four or eight vectors. Each array consists of rows of
// `width` lanes.
struct LaneGroup {
  int32_t width = 0;
  hwy::AlignedFreeUniquePtr<float[]> fields;     // kFields rows for each compartment.
  hwy::AlignedFreeUniquePtr<float[]> midsteps;   // StepPlan::midstep_rows rows, used within a step.
  hwy::AlignedFreeUniquePtr<uint32_t[]> random;  // kRandomWords rows.
  hwy::AlignedFreeUniquePtr<float[]> gaussians;  // kGaussiansAhead rows.
  int32_t gaussians_used = kGaussiansAhead;
  float farthest_voltage = 0;  // The largest |u| seen outside the gate table, or NaN.
};

struct StepOutput {
  float* root;  // For each step, the group's root voltages, `row_length` apart.
  int32_t row_length;
  std::span<const uint32_t> probe_offsets;
  float* probed;
};

std::string_view LaneTarget();
int32_t LanesInVector();
void StepLanes(const StepPlan& plan, LaneGroup& group, int32_t steps, const StepOutput& output);
// Refills the group's Gaussians, as StepLanes does when it runs out.
void DrawGaussians(LaneGroup& group);

// Rows of root voltages to search for spikes.
inline constexpr int32_t kMaxScanLanes = 64;
struct ScanInput {
  const float* rows;
  int32_t lanes;  // A multiple of 16, from the start of each row.
  int32_t row_length;
  int32_t row_count;
  float spike_level;
  float rearm_level;
};
struct SpikeRow {
  int32_t row;
  uint64_t lanes;  // A bit for each lane that spikes.
};
// A lane spikes on reaching the spike level while its bit of `armed` is set. Returns how many rows
// have spikes. `found` needs room for every row.
int32_t ScanLanes(const ScanInput& input, uint64_t& armed, SpikeRow* found);

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_LANES_H_
