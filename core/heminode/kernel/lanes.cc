#include "heminode/kernel/lanes.h"

#include <algorithm>
#include <new>

#include "heminode/numerics/random.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "heminode/kernel/lanes.cc"
#include "hwy/foreach_target.h"
// These are compiled once for each target, so they follow foreach_target.h.
#include "heminode/kernel/step_single-inl.h"
#include "heminode/kernel/step_tree-inl.h"
#include "heminode/kernel/stimulus_gaussians-inl.h"
#include "heminode/kernel/stimulus_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

template <size_t kWidth, bool kMixed>
void StepWidth(const StepPlan& plan, LaneGroup& group, int32_t steps, const StepOutput& output) {
  const bool single = plan.offsets.size() == 1 && !plan.chunks[0].drives.empty();
  if (single && output.probe_offsets.empty())
    return StepSingle<kWidth, kMixed>(plan, group, steps, output);
  StepTree<kWidth, kMixed>(plan, group, steps, output);
}

template <bool kMixed>
void StepAnyWidth(const StepPlan& plan, LaneGroup& group, int32_t steps, const StepOutput& output) {
  switch (group.width / kLanes) {
    case 1:
      return StepWidth<kLanes, kMixed>(plan, group, steps, output);
    case 2:
      return StepWidth<2 * kLanes, kMixed>(plan, group, steps, output);
    case 4:
      return StepWidth<4 * kLanes, kMixed>(plan, group, steps, output);
    default:
      return StepWidth<std::min<size_t>(8 * kLanes, kMaxGroupLanes), kMixed>(plan, group, steps,
                                                                             output);
  }
}

void StepGroup(const StepPlan& plan, LaneGroup& group, int32_t steps, const StepOutput& output) {
  if (group.constants) return StepAnyWidth<true>(plan, group, steps, output);
  StepAnyWidth<false>(plan, group, steps, output);
}

template <typename Mask>
HWY_INLINE uint64_t BitsOf(Mask mask) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return mask.raw;  // StoreMaskBits would go through memory.
#else
  uint8_t bits[8] = {};
  hn::StoreMaskBits(FloatTag(), mask, bits);
  return bits[0];
#endif
}

template <size_t kWidth>
int32_t ScanWidth(ScanInput input, uint64_t& armed_lanes, SpikeRow* found) {
  // A lane is compared with the spike level while it is armed, and otherwise with the re-arm level.
  // Either way, it is armed afterwards exactly if it is below that level.
  const Floats spike_level = All(input.spike_level);
  const Floats rearm_level = All(input.rearm_level);
  uint64_t armed = armed_lanes;
  Floats levels[kWidth / kLanes];
#pragma GCC unroll 8
  for (size_t lane = 0; lane < kWidth; lane += kLanes) {
    const uint64_t bits = armed >> lane;
    const uint8_t bytes[8] = {static_cast<uint8_t>(bits), static_cast<uint8_t>(bits >> 8)};
    levels[lane / kLanes] =
        hn::IfThenElse(hn::LoadMaskBits(FloatTag(), bytes), spike_level, rearm_level);
  }
  int32_t count = 0;
  for (int32_t row = 0; row < input.row_count; ++row, input.rows += input.row_length) {
    uint64_t high = 0;
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kWidth; lane += kLanes) {
      const auto is_high = hn::Ge(hn::LoadU(FloatTag(), input.rows + lane), levels[lane / kLanes]);
      levels[lane / kLanes] = hn::IfThenElse(is_high, rearm_level, spike_level);
      high |= BitsOf(is_high) << lane;
    }
    // Written without a branch, because spikes would make a branch unpredictable.
    found[count] = {row, armed & high};
    count += (armed & high) != 0;
    armed = ~high;
  }
  armed_lanes = armed;
  return count;
}

int32_t ScanRows(const ScanInput& input, uint64_t& armed, SpikeRow* found) {
  switch (input.lanes / 16) {
    case 1:
      return ScanWidth<16>(input, armed, found);
    case 2:
      return ScanWidth<32>(input, armed, found);
    case 3:
      return ScanWidth<48>(input, armed, found);
    default:
      return ScanWidth<64>(input, armed, found);
  }
}

int32_t CountLanes() { return kLanes; }
int64_t TargetBit() { return HWY_TARGET; }

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace heminode::internal {

HWY_EXPORT(CountLanes);
HWY_EXPORT(FillGaussians);
HWY_EXPORT(FillStimulusGaussians);
HWY_EXPORT(RepeatRows);
HWY_EXPORT(ScanRows);
HWY_EXPORT(SplineRows);
HWY_EXPORT(SpreadRows);
HWY_EXPORT(StepGroup);
HWY_EXPORT(TargetBit);

std::string_view LaneTarget() {
  const std::string_view name = hwy::TargetName(HWY_DYNAMIC_DISPATCH(TargetBit)());
  return name == "AVX3" ? "AVX-512" : name;
}

int32_t LanesInVector() { return HWY_DYNAMIC_DISPATCH(CountLanes)(); }

void StepLanes(const StepPlan& plan, LaneGroup& group, int32_t steps, const StepOutput& output) {
  HWY_DYNAMIC_DISPATCH(StepGroup)(plan, group, steps, output);
}

void DrawGaussians(LaneGroup& group) { HWY_DYNAMIC_DISPATCH(FillGaussians)(group); }

void DrawGaussians(uint64_t seed, std::span<float> numbers) {
  constexpr size_t kWidth = 16;  // A whole number of vectors on every target.
  constexpr size_t kAtOnce = kWidth * kGaussiansAhead;
  LaneGroup group = {.width = kWidth,
                     .random = hwy::AllocateAligned<uint32_t>(kWidth * kRandomWords),
                     .gaussians = hwy::AllocateAligned<float>(kAtOnce)};
  if (!group.random || !group.gaussians) throw std::bad_alloc();
  Random random(seed);
  std::generate_n(group.random.get(), kWidth * kRandomWords,
                  [&random] { return static_cast<uint32_t>(random.Bits() >> 32); });
  for (size_t first = 0; first < numbers.size(); first += kAtOnce) {
    HWY_DYNAMIC_DISPATCH(FillStimulusGaussians)(group);
    std::copy_n(group.gaussians.get(), std::min(kAtOnce, numbers.size() - first), &numbers[first]);
  }
}

void SpreadOverLanes(const float* levels, Rows rows) {
  HWY_DYNAMIC_DISPATCH(SpreadRows)(levels, rows);
}

void RepeatOverSteps(const float* row, Rows rows) { HWY_DYNAMIC_DISPATCH(RepeatRows)(row, rows); }

void EvaluateSplines(LaneSplines splines, uint64_t phase, uint64_t phase_step, Rows rows) {
  HWY_DYNAMIC_DISPATCH(SplineRows)(splines, phase, phase_step, rows);
}

int32_t ScanLanes(const ScanInput& input, uint64_t& armed, SpikeRow* found) {
  return HWY_DYNAMIC_DISPATCH(ScanRows)(input, armed, found);
}

}  // namespace heminode::internal
#endif
