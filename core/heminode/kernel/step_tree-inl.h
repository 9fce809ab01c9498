// The fast method in vector lanes. ScalarStepper::StaggeredStep is the same scheme written plainly.

#if defined(HEMINODE_KERNEL_STEP_TREE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_STEP_TREE_INL_H_
#undef HEMINODE_KERNEL_STEP_TREE_INL_H_
#else
#define HEMINODE_KERNEL_STEP_TREE_INL_H_
#endif

#include "heminode/kernel/compartment-inl.h"
#include "heminode/kernel/gaussians-inl.h"
#include "heminode/kernel/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

// Each node's voltage x in the middle of a step obeys
//   (diagonal + link) x = inflow + link * (the parent's x)
// once its children have been eliminated into its diagonal (mS/cm²) and inflow (µA/cm²). The stages
// are short loops without branches, so that the CPU overlaps the work of many nodes.
template <size_t kWidth, bool kMixed>
struct Stages {
  using InLanes = ConstantInLanes<kMixed>;

  // Finishes the last step by back substitution, from parents to children. Returns whether every
  // voltage is inside the gate table.
  HWY_INLINE bool Substitute(const Chunk& chunk, uint32_t* pieces) const {
    const GateTable::Line narrow = plan.gates.narrow;
    const GateTable::Line wide = plan.gates.wide;
    const MembraneInLanes<kWidth> membrane(plan);
    const Floats leak_inflow = All(plan.leak_inflow);
    Words all_pieces = hn::Zero(WordTag());
    float* own = fields + chunk.offset;
    for (const DownLink& link : chunk.down) {
      const float* parent_midstep = midsteps + link.parent_midstep;
      float* own_midstep = midsteps + link.midstep;
      const InLanes conductance(constants, link.conductance);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, own += kLanes, pieces += kLanes) {
        const Floats inflow = hn::MulAdd(conductance.At(lane), Get(parent_midstep + lane),
                                         Get(own + kInflow * kWidth));
        const Floats midstep = hn::Mul(Get(own + kResistance * kWidth), inflow);
        Put(midstep, own_midstep + lane);
        const Floats u = membrane.Extrapolate(own, midstep);
        Put(u, own);
        membrane.SetInflow(own, u, leak_inflow);
        const Words piece = PiecesOf(narrow, wide, u);
        PutPieces(piece, pieces);
        all_pieces = hn::Or(all_pieces, piece);
      }
      own += (kFields - 1) * kWidth;
    }
    return AllInTable(all_pieces);
  }

  // `noise` is the next unused row of Gaussians.
  template <bool kStimulated>
  HWY_INLINE void DrawInputs(const Chunk& chunk, const float*& noise, const float* stimulus) const {
    const MembraneInLanes<kWidth> membrane(plan);
    for (const Drive& drive : chunk.drives) {
      if (HWY_UNLIKELY(noise == gaussians + kGaussiansAhead * kWidth)) {
        FillGaussians(group);
        noise = gaussians;
      }
      float* own = fields + drive.offset;
      const DriveInLanes<kMixed, kStimulated> input(constants, drive);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes) {
        membrane.SetInflow(own + lane, Get(own + lane), input.At(lane, noise, stimulus));
      }
      noise += kWidth;
    }
  }

  // Relaxes the gates at the new voltages. Each vector's factors are looked up one turn before they
  // are used, so that the CPU does not wait for them.
  HWY_INLINE void Relax(const Chunk& chunk, const uint32_t* pieces) const {
    const LoadedTable table(plan.gates);
    const MembraneInLanes<kWidth> membrane(plan);
    float* own = fields + chunk.offset;
    Factors next = LookUp(table, pieces, own);
    for (size_t left = chunk.down.size(); left > 0; --left, own += kFields * kWidth) {
#pragma GCC unroll 8
      for (size_t lane = 0; lane < kWidth; lane += kLanes) {
        const Factors factors = next;
        pieces += kLanes;
        if (lane + kLanes < kWidth) {
          next = LookUp(table, pieces, own + lane + kLanes);
        } else if (left > 1) {
          next = LookUp(table, pieces, own + kFields * kWidth);
        }
        membrane.MoveGates(own + lane, factors);
      }
    }
  }

  static HWY_NOINLINE void RelaxOutsideTable(Stages stages, const Chunk& chunk) {
    const MembraneInLanes<kWidth> membrane(stages.plan);
    float* own = stages.fields + chunk.offset;
    for (size_t left = chunk.down.size(); left > 0; --left, own += kFields * kWidth) {
      for (size_t lane = 0; lane < kWidth; lane += kLanes) {
        float* farthest = stages.group.farthest_voltages + lane;
        membrane.MoveGates(own + lane, LookUpOrCompute(stages.plan.gates, own + lane, farthest));
      }
    }
  }

  // Eliminates children into their parents' equations. Only positive terms are added to a diagonal,
  // so single precision is enough at any coupling.
  HWY_INLINE void Eliminate(const Chunk& chunk) const {
    for (const UpLink& link : chunk.up) {
      float* own = fields + link.offset;
      float* parent = fields + link.parent_offset;
      const InLanes conductance(constants, link.conductance);
      const InLanes conductance_at_parent(constants, link.conductance_at_parent);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, own += kLanes, parent += kLanes) {
        const Floats diagonal = Get(own + kResistance * kWidth);
        const Floats resistance = hn::Div(All(1), hn::Add(diagonal, conductance.At(lane)));
        const Floats share = hn::Mul(resistance, conductance_at_parent.At(lane));
        Put(resistance, own + kResistance * kWidth);
        Put(hn::MulAdd(share, diagonal, Get(parent + kResistance * kWidth)),
            parent + kResistance * kWidth);
        Put(hn::MulAdd(share, Get(own + kInflow * kWidth), Get(parent + kInflow * kWidth)),
            parent + kInflow * kWidth);
      }
    }
  }

  // Finishes the elimination at the root, and writes the root's voltages.
  HWY_INLINE void FinishAtRoot(float* voltages) const {
    const Floats v_na = All(plan.v_na);
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kWidth; lane += kLanes) {
      float* resistance = fields + kResistance * kWidth + lane;
      Put(hn::Div(All(1), Get(resistance)), resistance);
      hn::StoreU(hn::Add(Get(fields + lane), v_na), FloatTag(), voltages + lane);
    }
  }

  const StepPlan& plan;
  LaneGroup& group;
  float* const fields = group.fields.get();
  float* const midsteps = group.midsteps.get();
  const float* const gaussians = group.gaussians.get();
  const float* const constants = group.constants.get();
};

template <size_t kWidth, bool kMixed>
HWY_NOINLINE void StepTree(const StepPlan& plan, LaneGroup& group, int32_t steps,
                           StepOutput output) {
  const Stages<kWidth, kMixed> stages = {plan, group};
  const float* noise = stages.gaussians + group.gaussians_used * kWidth;
  HWY_ALIGN uint32_t pieces[Chunk::kMaxCompartments * kWidth];
  for (int32_t step = 0; step < steps; ++step, output.root += output.row_length) {
    for (const Chunk& chunk : plan.chunks) {
      const bool all_in_table = stages.Substitute(chunk, pieces);
      if (plan.stimulated) {
        stages.template DrawInputs<true>(chunk, noise, output.root);
      } else {
        stages.template DrawInputs<false>(chunk, noise, output.root);
      }
      if (HWY_LIKELY(all_in_table)) {
        stages.Relax(chunk, pieces);
      } else {
        stages.RelaxOutsideTable(stages, chunk);
      }
      stages.Eliminate(chunk);
    }
    stages.FinishAtRoot(output.root);
    for (const uint32_t offset : output.probe_offsets) {
      *output.probed++ = stages.fields[offset] + plan.v_na;
    }
  }
  group.gaussians_used = static_cast<int32_t>((noise - stages.gaussians) / kWidth);
}

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_STEP_TREE_INL_H_
