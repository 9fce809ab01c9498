// Writes rows of a stimulus in vector lanes.

#if defined(HEMINODE_KERNEL_STIMULUS_ROWS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_STIMULUS_ROWS_INL_H_
#undef HEMINODE_KERNEL_STIMULUS_ROWS_INL_H_
#else
#define HEMINODE_KERNEL_STIMULUS_ROWS_INL_H_
#endif

#include "heminode/kernel/lanes.h"
#include "heminode/kernel/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

HWY_MAYBE_UNUSED static void SpreadRows(const float* levels, Rows rows) {
  float* out = rows.first;
  for (int32_t row = 0; row < rows.count; ++row) {
    const Floats level = All(levels[row]);
    for (const float* end = out + rows.length; out < end; out += kLanes) {
      hn::StoreU(level, FloatTag(), out);
    }
  }
}

HWY_MAYBE_UNUSED static void RepeatRows(const float* row, Rows rows) {
  for (int32_t lane = 0; lane < rows.length; lane += kLanes) {
    const Floats values = hn::LoadU(FloatTag(), row + lane);
    float* out = rows.first + lane;
    for (int32_t i = 0; i < rows.count; ++i, out += rows.length) {
      hn::StoreU(values, FloatTag(), out);
    }
  }
}

HWY_MAYBE_UNUSED static void SplineRows(LaneSplines splines, uint64_t phase, uint64_t phase_step,
                                        Rows rows) {
  constexpr size_t kBlock = LaneSplines::kBlockLanes;
  const FloatTag tag;
  const size_t block_size = (splines.count + 3) * kBlock;
  float* out = rows.first;
  for (int32_t row = 0; row < rows.count; ++row, phase += phase_step) {
    const LaneSplines::Place place = splines.At(phase);
    const float* knots = splines.knots + place.row * kBlock;
    for (const float* end = out + rows.length; out < end; out += kBlock, knots += block_size) {
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kBlock; lane += kLanes) {
        Floats sum = hn::Mul(All(place.weights[0]), hn::LoadU(tag, knots + lane));
#pragma GCC unroll 3
        for (size_t i = 1; i < 4; ++i) {
          sum = hn::MulAdd(All(place.weights[i]), hn::LoadU(tag, knots + i * kBlock + lane), sum);
        }
        hn::StoreU(sum, tag, out + lane);
      }
    }
  }
}

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_STIMULUS_ROWS_INL_H_
