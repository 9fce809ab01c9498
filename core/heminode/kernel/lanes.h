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
  // A row for each Constant of the plan. Null if all lanes have the plan's own circuit.
  hwy::AlignedFreeUniquePtr<float[]> constants;
  int32_t gaussians_used = kGaussiansAhead;
  // For each lane, the largest |u| seen outside the gate table, or NaN.
  float farthest_voltages[kMaxGroupLanes] = {};
};

struct StepOutput {
  // For each step, the group's root voltages, `row_length` apart. If the plan is stimulated, each
  // row must hold the stimulus of the step that begins there, which the voltages then replace.
  float* root;
  int32_t row_length;
  std::span<const uint32_t> probe_offsets;
  float* probed;
};

std::string_view LaneTarget();
int32_t LanesInVector();
void StepLanes(const StepPlan& plan, LaneGroup& group, int32_t steps, const StepOutput& output);
// Refills the group's Gaussians, as StepLanes does when it runs out.
void DrawGaussians(LaneGroup& group);
// Standard normal numbers. Each depends only on the seed and on its place.
void DrawGaussians(uint64_t seed, std::span<float> numbers);

// Rows to write, whose length is a multiple of 16.
struct Rows {
  float* first;
  int32_t length;
  int32_t count;
};
// Sets every lane of row i to levels[i].
void SpreadOverLanes(const float* levels, Rows rows);
// Sets every row to `row`.
void RepeatOverSteps(const float* row, Rows rows);

// A periodic cubic B-spline in each lane. A phase counts 2^64 to the period.
struct LaneSplines {
  static constexpr size_t kBlockLanes = 16;

  // Each block of lanes has `count` + 3 consecutive rows, of which row r holds knot r - 1.
  const float* knots;
  size_t count;

  // Where a phase falls: the first of four rows, and each one's weight.
  struct Place {
    size_t row;
    float weights[4];
  };
  Place At(uint64_t phase) const {
    const __uint128_t position = __uint128_t{phase} * count;
    const auto fraction = static_cast<int32_t>(static_cast<uint64_t>(position) >> 40);
    const float x = static_cast<float>(fraction) * 0x1p-24F;
    const float y = 1 - x;
    return {static_cast<size_t>(position >> 64),
            {y * y * y * (1.0F / 6), 2.0F / 3 - x * x * (1 - x / 2), 2.0F / 3 - y * y * (1 - y / 2),
             x * x * x * (1.0F / 6)}};
  }
};
// Sets row i to the splines' values at `phase` + i `phase_step`.
void EvaluateSplines(LaneSplines splines, uint64_t phase, uint64_t phase_step, Rows rows);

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
