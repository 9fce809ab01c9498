// The fast method in vector lanes. ScalarStepper::StaggeredStep is the same scheme written plainly.

#include "heminode/kernel/lanes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "heminode/kernel/lanes.cc"
#include "hwy/foreach_target.h"
// These are compiled once for each target, so they follow foreach_target.h.
#include "heminode/kernel/gate_lookup-inl.h"
#include "heminode/kernel/gaussians-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

// A node's equation for its voltage x in the middle of the step, without its link to its parent:
// diagonal * x = inflow.
struct Equation {
  Floats diagonal;  // mS/cm²
  Floats inflow;    // µA/cm²
};

// In these, `own` and `parent` point at one vector's lanes in a slot of rows that are kWidth long.

// Finishes the last step, now that the parent's part of it is known. Returns the new voltage.
template <size_t kWidth, bool kHasChildren>
HWY_INLINE Floats FinishStep(const Visit& visit, float* own, const float* parent) {
  const Floats inflow =
      hn::MulAdd(All(visit.link), Get(parent + kMiddle * kWidth), Get(own + kInflow * kWidth));
  const Floats middle = hn::Mul(Get(own + kResistance * kWidth), inflow);
  if (kHasChildren) Put(middle, own + kMiddle * kWidth);
  const Floats u = hn::MulSub(All(2), middle, Get(own + kVoltage * kWidth));
  Put(u, own + kVoltage * kWidth);
  return u;
}

// Relaxes the gates at `u`, and sets up the next step's equation.
template <size_t kWidth>
HWY_INLINE Equation BeginStep(const Walk& walk, Floats u, Floats input, float* own,
                              float& farthest) {
  const Factors factors = LookUp(walk.gates, u, farthest);
  const Floats m = hn::MulAdd(factors.keep_m, Get(own + kGateM * kWidth), factors.gain_m);
  const Floats h = hn::MulAdd(factors.keep_h, Get(own + kGateH * kWidth), factors.gain_h);
  Put(m, own + kGateM * kWidth);
  Put(h, own + kGateH * kWidth);
  return {.diagonal = hn::MulAdd(hn::Mul(m, m), hn::Mul(m, h), All(walk.passive)),
          .inflow = hn::MulAdd(All(walk.inertia), u, input)};
}

// Eliminates the compartment from its parent's equation. The diagonal only ever gains positive
// terms, so single precision holds at any coupling.
template <size_t kWidth>
HWY_INLINE void Fold(const Visit& visit, const Equation& equation, float* own, float* parent) {
  const Floats resistance = hn::Div(All(1), hn::Add(equation.diagonal, All(visit.link)));
  Put(resistance, own + kResistance * kWidth);
  const Floats share = hn::Mul(resistance, All(visit.link_at_parent));
  float* diagonal = parent + kResistance * kWidth;
  float* inflow = parent + kInflow * kWidth;
  Put(hn::MulAdd(share, equation.diagonal, Get(diagonal)), diagonal);
  Put(hn::MulAdd(share, equation.inflow, Get(inflow)), inflow);
}

template <size_t kWidth, bool kHasChildren, bool kDriven>
HWY_INLINE void Enter(const Walk& walk, const Visit& visit, LaneGroup& group,
                      const float* gaussians, float* own, float* parent) {
#pragma GCC unroll 4
  for (size_t lane = 0; lane < kWidth; lane += kLanes) {
    Floats input = All(walk.leak_inflow);
    if (kDriven) {
      input = hn::MulAdd(All(visit.current), Get(group.current_scale.get() + lane), input);
      input = hn::MulAdd(All(visit.noise_sd), Get(gaussians + lane), input);
    }
    const Floats u = FinishStep<kWidth, kHasChildren>(visit, own + lane, parent + lane);
    const Equation equation = BeginStep<kWidth>(walk, u, input, own + lane, group.farthest_voltage);
    Put(equation.inflow, own + lane + kInflow * kWidth);
    if (kHasChildren) {
      Put(equation.diagonal, own + lane + kResistance * kWidth);
    } else {
      Fold<kWidth>(visit, equation, own + lane, parent + lane);
    }
  }
}

template <size_t kWidth>
HWY_INLINE void Leave(const Visit& visit, float* own, float* parent) {
#pragma GCC unroll 4
  for (size_t lane = 0; lane < kWidth; lane += kLanes) {
    const Equation equation = {.diagonal = Get(own + lane + kResistance * kWidth),
                               .inflow = Get(own + lane + kInflow * kWidth)};
    Fold<kWidth>(visit, equation, own + lane, parent + lane);
  }
}

template <size_t kWidth>
HWY_NOINLINE void StepWidth(const Walk& walk, LaneGroup& group, int32_t steps, StepOutput output) {
  constexpr size_t kSlotLength = kFields * kWidth;
  float* const fields = group.fields.get();
  const float* const gaussians = group.gaussians.get();
  int32_t used = group.gaussians_used;
  const auto next_gaussians = [&](const Visit& visit) HWY_ATTR {
    if (!visit.noisy) return gaussians;  // Any row will do, to be multiplied by zero.
    if (HWY_UNLIKELY(used == kGaussiansAhead)) {
      FillGaussians(group);
      used = 0;
    }
    return gaussians + kWidth * used++;
  };

  for (int32_t step = 0; step < steps; ++step, output.root += output.row_length) {
    for (const Visit& visit : walk.visits) {
      float* own = fields + visit.slot * kSlotLength;
      float* parent = fields + visit.parent_slot * kSlotLength;
      if (visit.kind == Visit::kLeaf) {
        Enter<kWidth, false, true>(walk, visit, group, next_gaussians(visit), own, parent);
      } else if (visit.kind == Visit::kLeave) {
        Leave<kWidth>(visit, own, parent);
      } else if (visit.kind == Visit::kEnter) {
        Enter<kWidth, true, false>(walk, visit, group, nullptr, own, parent);
      } else {
        Enter<kWidth, true, true>(walk, visit, group, next_gaussians(visit), own, parent);
      }
    }
    for (size_t lane = 0; lane < kWidth; lane += kLanes) {
      const Floats u = Get(fields + kSlotLength + kVoltage * kWidth + lane);
      hn::StoreU(hn::Add(u, All(walk.v_na)), FloatTag(), output.root + lane);
    }
    for (const int32_t slot : output.probe_slots) {
      *output.probed++ = fields[slot * kSlotLength + kVoltage * kWidth] + walk.v_na;
    }
  }
  group.gaussians_used = used;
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

Excursion FindExcursionIn(const float* rows, int32_t row_length, int32_t from, int32_t to,
                          const float* floors, const float* ceilings) {
  const FloatTag tag;
  for (int32_t row = from; row < to; ++row) {
    uint32_t lanes = 0;
    for (size_t lane = 0; lane < kExcursionLanes; lane += kLanes) {
      const Floats v = hn::LoadU(tag, rows + static_cast<size_t>(row) * row_length + lane);
      const auto outside = hn::Or(hn::Lt(v, hn::LoadU(tag, floors + lane)),
                                  hn::Ge(v, hn::LoadU(tag, ceilings + lane)));
      uint8_t bits[8] = {};
      hn::StoreMaskBits(tag, outside, bits);
      lanes |= (bits[0] | static_cast<uint32_t>(bits[1]) << 8) << lane;
    }
    if (lanes != 0) return {row, lanes};
  }
  return {to, 0};
}

int32_t CountLanes() { return kLanes; }
int64_t TargetBit() { return HWY_TARGET; }

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace heminode::internal {

HWY_EXPORT(CountLanes);
HWY_EXPORT(FillGaussians);
HWY_EXPORT(FindExcursionIn);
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

Excursion FindExcursion(const float* rows, int32_t row_length, int32_t from, int32_t to,
                        const float* floors, const float* ceilings) {
  return HWY_DYNAMIC_DISPATCH(FindExcursionIn)(rows, row_length, from, to, floors, ceilings);
}

}  // namespace heminode::internal
#endif
