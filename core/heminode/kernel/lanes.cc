#include "heminode/kernel/lanes.h"

#include <iterator>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "heminode/kernel/lanes.cc"
#include "hwy/foreach_target.h"
// These are compiled once for each target, so they follow foreach_target.h.
#include "heminode/kernel/step_lone-inl.h"
#include "heminode/kernel/step_tree-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

template <size_t kWidth>
void StepWidth(const Walk& walk, LaneGroup& group, int32_t steps, const StepOutput& output) {
  const bool lone = walk.places.size() == 1 && !walk.stretches[0].drives.empty();
  if (lone && output.probe_places.empty()) return StepLone<kWidth>(walk, group, steps, output);
  StepTree<kWidth>(walk, group, steps, output);
}

void StepGroup(const Walk& walk, LaneGroup& group, int32_t steps, const StepOutput& output) {
  switch (group.width / kLanes) {
    case 1:
      return StepWidth<kLanes>(walk, group, steps, output);
    case 2:
      return StepWidth<2 * kLanes>(walk, group, steps, output);
    default:
      return StepWidth<4 * kLanes>(walk, group, steps, output);
  }
}

int32_t ScanRows(const ScanInput& input, float* triggers, SpikeRow* found) {
  const FloatTag tag;
  const auto [rows, row_length, row_count, spike_level, rearm_level] = input;
  Floats trigger[kScanLanes / kLanes];
  for (size_t i = 0; i < std::size(trigger); ++i)
    trigger[i] = hn::LoadU(tag, triggers + i * kLanes);
  int32_t count = 0;
  for (int32_t row = 0; row < row_count; ++row) {
    uint32_t lanes = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < std::size(trigger); ++i) {
      const Floats v = hn::LoadU(tag, rows + static_cast<size_t>(row) * row_length + i * kLanes);
      const auto spikes = hn::Ge(v, trigger[i]);
      trigger[i] =
          hn::IfThenElse(spikes, All(std::numeric_limits<float>::infinity()),
                         hn::IfThenElse(hn::Lt(v, All(rearm_level)), All(spike_level), trigger[i]));
      uint64_t bits = 0;
      hn::StoreMaskBits(tag, spikes, reinterpret_cast<uint8_t*>(&bits));
      lanes |= bits << (i * kLanes);
    }
    // Without a branch, which spikes would make unpredictable.
    found[count] = {row, lanes};
    count += lanes != 0;
  }
  for (size_t i = 0; i < std::size(trigger); ++i)
    hn::StoreU(trigger[i], tag, triggers + i * kLanes);
  return count;
}

int32_t CountLanes() { return kLanes; }
int64_t TargetBit() { return HWY_TARGET; }

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace heminode::internal {

HWY_EXPORT(CountLanes);
HWY_EXPORT(FillGaussians);
HWY_EXPORT(ScanRows);
HWY_EXPORT(StepGroup);
HWY_EXPORT(TargetBit);

std::string_view LaneTarget() {
  const std::string_view name = hwy::TargetName(HWY_DYNAMIC_DISPATCH(TargetBit)());
  return name == "AVX3" ? "AVX-512" : name;
}

int32_t LanesInVector() { return HWY_DYNAMIC_DISPATCH(CountLanes)(); }

void StepLanes(const Walk& walk, LaneGroup& group, int32_t steps, const StepOutput& output) {
  HWY_DYNAMIC_DISPATCH(StepGroup)(walk, group, steps, output);
}

void DrawGaussians(LaneGroup& group) { HWY_DYNAMIC_DISPATCH(FillGaussians)(group); }

int32_t ScanLanes(const ScanInput& input, float* triggers, SpikeRow* found) {
  return HWY_DYNAMIC_DISPATCH(ScanRows)(input, triggers, found);
}

}  // namespace heminode::internal
#endif
