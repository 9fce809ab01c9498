// A faster StepTree for a single driven compartment, as in the effective model. It gives the same
// bits. With no tree to traverse, the gate table stays in registers from step to step.

#if defined(HEMINODE_KERNEL_STEP_SINGLE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_STEP_SINGLE_INL_H_
#undef HEMINODE_KERNEL_STEP_SINGLE_INL_H_
#else
#define HEMINODE_KERNEL_STEP_SINGLE_INL_H_
#endif

#include <algorithm>

#include "heminode/kernel/step_tree-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

// Stops where the Gaussians run out, or before a voltage leaves the gate table. Returns the steps
// that it took.
template <size_t kWidth, bool kMixed, bool kStimulated>
HWY_NOINLINE int32_t StepSingleInsideTable(const StepPlan& plan, LaneGroup& group, int32_t steps,
                                           StepOutput output) {
  const LoadedTable table(plan.gates);
  const GateTable::Line narrow = plan.gates.narrow;
  const GateTable::Line wide = plan.gates.wide;
  const DriveInLanes<kMixed, kStimulated> input(group.constants.get(), plan.chunks[0].drives[0]);
  const MembraneInLanes<kWidth> membrane(plan);
  const Floats v_na = All(plan.v_na);
  float* const fields = group.fields.get();
  const float* noise = group.gaussians.get() + group.gaussians_used * kWidth;
  steps = std::min(steps, kGaussiansAhead - group.gaussians_used);
  int32_t step = 0;
  for (; step < steps; ++step, output.root += output.row_length, noise += kWidth) {
    HWY_ALIGN float voltages[kWidth];
    HWY_ALIGN uint32_t pieces[kWidth];
    Words all_pieces = hn::Zero(WordTag());
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kWidth; lane += kLanes) {
      const float* own = fields + lane;
      const Floats midstep = hn::Mul(Get(own + kResistance * kWidth), Get(own + kInflow * kWidth));
      const Floats u = membrane.Extrapolate(own, midstep);
      const Words piece = PiecesOf(narrow, wide, u);
      Put(u, voltages + lane);
      PutPieces(piece, pieces + lane);
      all_pieces = hn::Or(all_pieces, piece);
    }
    if (HWY_UNLIKELY(!AllInTable(all_pieces))) break;
    Factors next = LookUp(table, pieces, voltages);
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kWidth; lane += kLanes) {
      const Factors factors = next;
      if (const size_t ahead = lane + kLanes; ahead < kWidth) {
        next = LookUp(table, pieces + ahead, voltages + ahead);
      }
      float* own = fields + lane;
      const Floats u = Get(voltages + lane);
      Put(u, own);
      membrane.MoveGates(own, factors);
      membrane.SetInflow(own, u, input.At(lane, noise, output.root));
      hn::StoreU(hn::Add(u, v_na), FloatTag(), output.root + lane);
    }
    // A separate loop, so that the divisions do not lengthen the dependency chains above.
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kWidth; lane += kLanes) {
      float* resistance = fields + kResistance * kWidth + lane;
      Put(hn::Div(All(1), Get(resistance)), resistance);
    }
  }
  group.gaussians_used += step;
  return step;
}

template <size_t kWidth, bool kMixed>
void StepSingle(const StepPlan& plan, LaneGroup& group, int32_t steps, StepOutput output) {
  while (steps > 0) {
    if (group.gaussians_used == kGaussiansAhead) {
      FillGaussians(group);
      group.gaussians_used = 0;
    }
    const int32_t inside =
        plan.stimulated ? StepSingleInsideTable<kWidth, kMixed, true>(plan, group, steps, output)
                        : StepSingleInsideTable<kWidth, kMixed, false>(plan, group, steps, output);
    if (inside == 0) StepTree<kWidth, kMixed>(plan, group, 1, output);
    const ptrdiff_t taken = std::max(inside, 1);
    steps -= static_cast<int32_t>(taken);
    output.root += taken * output.row_length;
  }
}

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_STEP_SINGLE_INL_H_
