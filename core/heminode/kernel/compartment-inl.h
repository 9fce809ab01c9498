// The parts of a step that concern one compartment alone, in vector lanes.

#if defined(HEMINODE_KERNEL_COMPARTMENT_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_COMPARTMENT_INL_H_
#undef HEMINODE_KERNEL_COMPARTMENT_INL_H_
#else
#define HEMINODE_KERNEL_COMPARTMENT_INL_H_
#endif

#include "heminode/kernel/gate_lookup-inl.h"
#include "heminode/kernel/step_plan.h"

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

// A compartment's input over a step. `noise` and `stimulus` are rows.
template <bool kMixed, bool kStimulated>
struct DriveInLanes {
  HWY_INLINE DriveInLanes(const float* rows, const Drive& drive)
      : mean(rows, drive.mean), noise_sd(rows, drive.noise_sd), gain(rows, drive.gain) {}

  HWY_INLINE Floats At(size_t lane, const float* noise, const float* stimulus) const {
    const Floats input = hn::MulAdd(noise_sd.At(lane), Get(noise + lane), mean.At(lane));
    if (!kStimulated) return input;
    return hn::MulAdd(gain.At(lane), hn::LoadU(FloatTag(), stimulus + lane), input);
  }

  ConstantInLanes<kMixed> mean, noise_sd, gain;
};

// In each function, `own` is where a vector's fields begin.
template <size_t kWidth>
struct MembraneInLanes {
  HWY_INLINE explicit MembraneInLanes(const StepPlan& plan)
      : inertia(All(plan.inertia)),
        leak(All(plan.leak)),
        damped_conductance(All(plan.damped_conductance)) {}

  // The voltage at the end of a step, given that in its middle.
  HWY_INLINE Floats Extrapolate(const float* own, Floats midstep) const {
    const Floats conductance = hn::Max(Get(own + kConductance * kWidth), damped_conductance);
    const Floats share = hn::Div(damped_conductance, conductance);
    return hn::MulAdd(share, hn::Sub(midstep, Get(own)), midstep);
  }

  // Sets the equation's right-hand side. `input` includes the leak's inflow.
  HWY_INLINE void SetInflow(float* own, Floats u, Floats input) const {
    Put(hn::MulAdd(inertia, u, input), own + kInflow * kWidth);
  }

  // Relaxes the gates, and sets the equation's diagonal.
  HWY_INLINE void MoveGates(float* own, const Factors& factors) const {
    const Floats last_m = Get(own + kGateM * kWidth);
    const Floats history = hn::MulAdd(All(-0.5F), Get(own + kLastGateM * kWidth), last_m);
    const Floats m = hn::MulAdd(factors.keep_m, last_m, factors.gain_m);
    const Floats h = hn::MulAdd(factors.keep_h, Get(own + kGateH * kWidth), factors.gain_h);
    Put(last_m, own + kLastGateM * kWidth);
    Put(m, own + kGateM * kWidth);
    Put(h, own + kGateH * kWidth);
    // With m's scale, this is the true m plus kBendShare times its second difference.
    constexpr auto kHistoryWeight = static_cast<float>(-2 * kBendShare / (1 + kBendShare));
    const Floats open = hn::MulAdd(All(kHistoryWeight), history, m);
    const Floats conductance = hn::MulAdd(hn::Mul(open, open), hn::Mul(open, h), leak);
    Put(conductance, own + kConductance * kWidth);
    Put(hn::Add(conductance, inertia), own + kResistance * kWidth);
  }

  Floats inertia, leak, damped_conductance;
};

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_COMPARTMENT_INL_H_
