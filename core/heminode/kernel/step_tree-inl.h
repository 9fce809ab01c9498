// The fast method in vector lanes. ScalarStepper::StaggeredStep is the same scheme written plainly.

#if defined(HEMINODE_KERNEL_STEP_TREE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_STEP_TREE_INL_H_
#undef HEMINODE_KERNEL_STEP_TREE_INL_H_
#else
#define HEMINODE_KERNEL_STEP_TREE_INL_H_
#endif

#include "heminode/kernel/gate_lookup-inl.h"
#include "heminode/kernel/gaussians-inl.h"
#include "heminode/kernel/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

// A Constant as vectors. With kMixed, each lane has its own value.
template <bool kMixed>
struct ConstantInLanes {
  HWY_INLINE ConstantInLanes(const float* /*rows*/, Constant constant)
      : value(All(constant.value)) {}
  HWY_INLINE Floats At(size_t /*lane*/) const { return value; }
  Floats value;
};
template <>
struct ConstantInLanes<true> {
  HWY_INLINE ConstantInLanes(const float* rows, Constant constant) : row(rows + constant.offset) {}
  HWY_INLINE Floats At(size_t lane) const { return Get(row + lane); }
  const float* row;
};

// Relaxes the gates of the vector whose fields begin at `own`. Returns its equation's diagonal.
template <size_t kWidth>
HWY_INLINE Floats MoveGates(float* own, const Factors& factors, Floats passive) {
  const Floats m = hn::MulAdd(factors.keep_m, Get(own + kGateM * kWidth), factors.gain_m);
  const Floats h = hn::MulAdd(factors.keep_h, Get(own + kGateH * kWidth), factors.gain_h);
  Put(m, own + kGateM * kWidth);
  Put(h, own + kGateH * kWidth);
  return hn::MulAdd(hn::Mul(m, m), hn::Mul(m, h), passive);
}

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
        const Floats u = hn::MulSub(All(2), midstep, Get(own));
        Put(u, own);
        Put(leak_inflow, own + kInflow * kWidth);
        const Words piece = PiecesOf(narrow, wide, u);
        PutPieces(piece, pieces);
        all_pieces = hn::Or(all_pieces, piece);
      }
      own += (kFields - 1) * kWidth;
    }
    return AllInTable(all_pieces);
  }

  // `noise` is the next unused row of Gaussians.
  HWY_INLINE void DrawInputs(const Chunk& chunk, const float*& noise) const {
    for (const Drive& drive : chunk.drives) {
      if (HWY_UNLIKELY(noise == gaussians + kGaussiansAhead * kWidth)) {
        FillGaussians(group);
        noise = gaussians;
      }
      float* inflow = fields + drive.offset + kInflow * kWidth;
      const InLanes mean(constants, drive.mean);
      const InLanes noise_sd(constants, drive.noise_sd);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, noise += kLanes) {
        Put(hn::MulAdd(noise_sd.At(lane), Get(noise), mean.At(lane)), inflow + lane);
      }
    }
  }

  HWY_INLINE void AddStimulus(const Chunk& chunk, const float* stimulus) const {
    for (const auto& [offset, gain] : chunk.gains) {
      float* inflow = fields + offset + kInflow * kWidth;
      const InLanes gains(constants, gain);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes) {
        Put(hn::MulAdd(gains.At(lane), hn::LoadU(FloatTag(), stimulus + lane), Get(inflow + lane)),
            inflow + lane);
      }
    }
  }

  // Relaxes the gates at the new voltages, and sets up the next step's equations.
  template <bool kAllInTable>
  HWY_INLINE void Relax(const Chunk& chunk, const uint32_t* pieces) const {
    const LoadedTable table(plan.gates);
    const Floats passive = All(plan.passive);
    const Floats inertia = All(plan.inertia);
    float* own = fields + chunk.offset;
    for (size_t left = chunk.down.size(); left > 0; --left, own += (kFields - 1) * kWidth) {
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, own += kLanes, pieces += kLanes) {
        const Floats u = Get(own);
        const Factors factors =
            kAllInTable ? LookUp(table, pieces, own)
                        : LookUpOrCompute(plan.gates, pieces, own, group.farthest_voltages + lane);
        Put(MoveGates<kWidth>(own, factors, passive), own + kResistance * kWidth);
        Put(hn::MulAdd(inertia, u, Get(own + kInflow * kWidth)), own + kInflow * kWidth);
      }
    }
  }

  static HWY_NOINLINE void RelaxOutsideTable(Stages stages, const Chunk& chunk,
                                             const uint32_t* pieces) {
    stages.Relax<false>(chunk, pieces);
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
      stages.DrawInputs(chunk, noise);
      stages.AddStimulus(chunk, output.root);
      if (HWY_LIKELY(all_in_table)) {
        stages.template Relax<true>(chunk, pieces);
      } else {
        stages.RelaxOutsideTable(stages, chunk, pieces);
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
