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
// once its children are folded into its diagonal (mS/cm²) and inflow (µA/cm²). The stages are short
// loops without branches, so that the CPU overlaps many nodes.
template <size_t kWidth>
struct Stages {
  // Ends the last step, from parents to children. Returns whether the gate table holds every
  // voltage.
  HWY_INLINE bool Substitute(const Stretch& stretch, uint32_t* pieces) const {
    const GateTable::Line narrow = walk.gates.narrow;
    const GateTable::Line wide = walk.gates.wide;
    const Floats leak_inflow = All(walk.leak_inflow);
    Words all_pieces = hn::Zero(WordTag());
    float* own = fields + stretch.place;
    for (const Descent& link : stretch.down) {
      const float* parent_middle = middles + link.parent_middle;
      float* own_middle = middles + link.middle;
      const Floats conductance = All(link.conductance);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, own += kLanes, pieces += kLanes) {
        const Floats inflow =
            hn::MulAdd(conductance, Get(parent_middle + lane), Get(own + kInflow * kWidth));
        const Floats middle = hn::Mul(Get(own + kResistance * kWidth), inflow);
        Put(middle, own_middle + lane);
        const Floats u = hn::MulSub(All(2), middle, Get(own));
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
  HWY_INLINE void DrawInputs(const Stretch& stretch, const float*& noise) const {
    for (const Drive& drive : stretch.drives) {
      if (HWY_UNLIKELY(noise == gaussians + kGaussiansAhead * kWidth)) {
        FillGaussians(group);
        noise = gaussians;
      }
      float* inflow = fields + drive.place + kInflow * kWidth;
      const Floats mean = All(drive.mean);
      const Floats noise_sd = All(drive.noise_sd);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, noise += kLanes) {
        Put(hn::MulAdd(noise_sd, Get(noise), mean), inflow + lane);
      }
    }
  }

  // Relaxes the gates at the new voltages, and sets up the next step's equations.
  template <bool kAllInTable>
  HWY_INLINE void Relax(const Stretch& stretch, const uint32_t* pieces) const {
    const HeldTable table(walk.gates);
    const Floats passive = All(walk.passive);
    const Floats inertia = All(walk.inertia);
    float* own = fields + stretch.place;
    for (size_t left = stretch.down.size(); left > 0; --left, own += (kFields - 1) * kWidth) {
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, own += kLanes, pieces += kLanes) {
        const Floats u = Get(own);
        const Factors factors =
            kAllInTable ? LookUp(table, pieces, own)
                        : LookUpOrCompute(walk.gates, pieces, own, group.farthest_voltage);
        Put(MoveGates<kWidth>(own, factors, passive), own + kResistance * kWidth);
        Put(hn::MulAdd(inertia, u, Get(own + kInflow * kWidth)), own + kInflow * kWidth);
      }
    }
  }

  static HWY_NOINLINE void RelaxOutsideTable(Stages stages, const Stretch& stretch,
                                             const uint32_t* pieces) {
    stages.Relax<false>(stretch, pieces);
  }

  // Folds children into parents. A diagonal only ever gains positive terms, so single precision
  // holds at any coupling.
  HWY_INLINE void Eliminate(const Stretch& stretch) const {
    for (const Ascent& link : stretch.up) {
      float* own = fields + link.place;
      float* parent = fields + link.parent_place;
      const Floats conductance = All(link.conductance);
      const Floats conductance_at_parent = All(link.conductance_at_parent);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, own += kLanes, parent += kLanes) {
        const Floats diagonal = Get(own + kResistance * kWidth);
        const Floats resistance = hn::Div(All(1), hn::Add(diagonal, conductance));
        const Floats share = hn::Mul(resistance, conductance_at_parent);
        Put(resistance, own + kResistance * kWidth);
        Put(hn::MulAdd(share, diagonal, Get(parent + kResistance * kWidth)),
            parent + kResistance * kWidth);
        Put(hn::MulAdd(share, Get(own + kInflow * kWidth), Get(parent + kInflow * kWidth)),
            parent + kInflow * kWidth);
      }
    }
  }

  // Ends the walk at the root, and reports its voltages.
  HWY_INLINE void Arrive(float* voltages) const {
    const Floats v_na = All(walk.v_na);
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kWidth; lane += kLanes) {
      float* resistance = fields + kResistance * kWidth + lane;
      Put(hn::Div(All(1), Get(resistance)), resistance);
      hn::StoreU(hn::Add(Get(fields + lane), v_na), FloatTag(), voltages + lane);
    }
  }

  const Walk& walk;
  LaneGroup& group;
  float* const fields = group.fields.get();
  float* const middles = group.middles.get();
  const float* const gaussians = group.gaussians.get();
};

template <size_t kWidth>
HWY_NOINLINE void StepTree(const Walk& walk, LaneGroup& group, int32_t steps, StepOutput output) {
  const Stages<kWidth> stages = {walk, group};
  const float* noise = stages.gaussians + group.gaussians_used * kWidth;
  HWY_ALIGN uint32_t pieces[Stretch::kMostCompartments * kWidth];
  for (int32_t step = 0; step < steps; ++step, output.root += output.row_length) {
    for (const Stretch& stretch : walk.stretches) {
      const bool all_in_table = stages.Substitute(stretch, pieces);
      stages.DrawInputs(stretch, noise);
      if (HWY_LIKELY(all_in_table)) {
        stages.template Relax<true>(stretch, pieces);
      } else {
        stages.RelaxOutsideTable(stages, stretch, pieces);
      }
      stages.Eliminate(stretch);
    }
    stages.Arrive(output.root);
    for (const uint32_t place : output.probe_places) {
      *output.probed++ = stages.fields[place] + walk.v_na;
    }
  }
  group.gaussians_used = static_cast<int32_t>((noise - stages.gaussians) / kWidth);
}

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_STEP_TREE_INL_H_
