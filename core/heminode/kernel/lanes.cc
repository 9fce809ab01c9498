// The fast method in vector lanes. ScalarStepper::StaggeredStep is the same scheme written plainly.

#include "heminode/kernel/lanes.h"

#include <iterator>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "heminode/kernel/lanes.cc"
#include "hwy/foreach_target.h"
// These are compiled once for each target, so they follow foreach_target.h.
#include "heminode/kernel/gate_lookup-inl.h"
#include "heminode/kernel/gaussians-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

// Each node's voltage x in the middle of a step obeys
//   (diagonal + link) x = inflow + link * (the parent's x)
// once its children are folded into its diagonal (mS/cm²) and inflow (µA/cm²). The stages are short
// loops without branches, so that the CPU overlaps many nodes.
template <size_t kWidth>
struct Stages {
  // Field `field` of the first lane of `slot`.
  HWY_INLINE float* At(int32_t slot, Field field) const {
    return fields + (static_cast<size_t>(slot) * kFields + field) * kWidth;
  }

  // Ends the last step, from parents to children. Returns whether the gate table holds every
  // voltage.
  HWY_INLINE bool Substitute(const Stretch& stretch, uint32_t* pieces) const {
    const GateTable::Line narrow = walk.gates.narrow;
    const GateTable::Line wide = walk.gates.wide;
    const Floats leak_inflow = All(walk.leak_inflow);
    Words all_pieces = hn::Zero(WordTag());
    for (const Link& link : stretch.down) {
      float* own = At(link.slot, kVoltage);
      const float* parent = At(link.parent_slot, kMiddle);
      const Floats conductance = All(link.conductance);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, own += kLanes, pieces += kLanes) {
        const Floats inflow =
            hn::MulAdd(conductance, Get(parent + lane), Get(own + kInflow * kWidth));
        const Floats middle = hn::Mul(Get(own + kResistance * kWidth), inflow);
        const Floats u = hn::MulSub(All(2), middle, Get(own));
        const Words piece = PiecesOf(narrow, wide, u);
        Put(middle, own + kMiddle * kWidth);
        Put(u, own);
        Put(leak_inflow, own + kInflow * kWidth);
        hn::Store(piece, WordTag(), pieces);
        all_pieces = hn::Or(all_pieces, piece);
      }
    }
    const Words outside = hn::And(all_pieces, hn::Set(WordTag(), kOutsideTable));
    return hn::AllTrue(WordTag(), hn::Eq(outside, hn::Zero(WordTag())));
  }

  HWY_INLINE void DrawInputs(const Stretch& stretch, int32_t& gaussians_used) const {
    for (const Drive& drive : stretch.drives) {
      if (HWY_UNLIKELY(gaussians_used == kGaussiansAhead)) {
        FillGaussians(group);
        gaussians_used = 0;
      }
      const float* noise = gaussians + kWidth * gaussians_used++;
      float* inflow = At(drive.slot, kInflow);
      const Floats mean = All(drive.mean);
      const Floats noise_sd = All(drive.noise_sd);
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes) {
        Put(hn::MulAdd(noise_sd, Get(noise + lane), mean), inflow + lane);
      }
    }
  }

  // Relaxes the gates at the new voltages, and sets up the next step's equations.
  template <bool kAllInTable>
  HWY_INLINE void Relax(const Stretch& stretch, const uint32_t* pieces) const {
    const HeldTable table(walk.gates);
    const Floats passive = All(walk.passive);
    const Floats inertia = All(walk.inertia);
    float* own = At(stretch.down.front().slot, kVoltage);
    for (size_t left = stretch.down.size(); left > 0; --left, own += (kFields - 1) * kWidth) {
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, own += kLanes, pieces += kLanes) {
        const Floats u = Get(own);
        const Factors factors =
            kAllInTable ? LookUp(table, pieces, u)
                        : LookUpOrCompute(walk.gates, pieces, u, group.farthest_voltage);
        const Floats m = hn::MulAdd(factors.keep_m, Get(own + kGateM * kWidth), factors.gain_m);
        const Floats h = hn::MulAdd(factors.keep_h, Get(own + kGateH * kWidth), factors.gain_h);
        Put(m, own + kGateM * kWidth);
        Put(h, own + kGateH * kWidth);
        Put(hn::MulAdd(hn::Mul(m, m), hn::Mul(m, h), passive), own + kResistance * kWidth);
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
    for (const Link& link : stretch.up) {
      float* own = At(link.slot, kVoltage);
      float* parent = At(link.parent_slot, kVoltage);
      const Floats conductance = All(link.conductance);
      const Floats conductance_at_parent = All(link.conductance_at_parent);
      const bool is_root = link.parent_slot == 0;
#pragma GCC unroll 4
      for (size_t lane = 0; lane < kWidth; lane += kLanes, own += kLanes, parent += kLanes) {
        const Floats diagonal = Get(own + kResistance * kWidth);
        const Floats resistance = hn::Div(All(1), hn::Add(diagonal, conductance));
        Put(resistance, own + kResistance * kWidth);
        if (is_root) continue;
        const Floats share = hn::Mul(resistance, conductance_at_parent);
        Put(hn::MulAdd(share, diagonal, Get(parent + kResistance * kWidth)),
            parent + kResistance * kWidth);
        Put(hn::MulAdd(share, Get(own + kInflow * kWidth), Get(parent + kInflow * kWidth)),
            parent + kInflow * kWidth);
      }
    }
  }

  const Walk& walk;
  LaneGroup& group;
  float* const fields = group.fields.get();
  const float* const gaussians = group.gaussians.get();
};

template <size_t kWidth>
HWY_NOINLINE void StepWidth(const Walk& walk, LaneGroup& group, int32_t steps, StepOutput output) {
  const Stages<kWidth> stages = {walk, group};
  int32_t gaussians_used = group.gaussians_used;
  HWY_ALIGN uint32_t pieces[Stretch::kMostSlots * kWidth];
  for (int32_t step = 0; step < steps; ++step, output.root += output.row_length) {
    for (const Stretch& stretch : walk.stretches) {
      const bool all_in_table = stages.Substitute(stretch, pieces);
      stages.DrawInputs(stretch, gaussians_used);
      if (HWY_LIKELY(all_in_table)) {
        stages.template Relax<true>(stretch, pieces);
      } else {
        stages.RelaxOutsideTable(stages, stretch, pieces);
      }
      stages.Eliminate(stretch);
    }
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kWidth; lane += kLanes) {
      const Floats v = hn::Add(Get(stages.At(1, kVoltage) + lane), All(walk.v_na));
      hn::StoreU(v, FloatTag(), output.root + lane);
    }
    for (const int32_t slot : output.probe_slots) {
      *output.probed++ = *stages.At(slot, kVoltage) + walk.v_na;
    }
  }
  group.gaussians_used = gaussians_used;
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
