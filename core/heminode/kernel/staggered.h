#ifndef HEMINODE_KERNEL_STAGGERED_H_
#define HEMINODE_KERNEL_STAGGERED_H_

// The fast method's corrections to Crank-Nicolson with staggered gates. The vector kernel and
// ScalarStepper share them, and docs/numerics.md derives them.

#include <algorithm>

#include "heminode/model/membrane.h"

namespace heminode::internal {

// The sodium conductance is computed from m plus this share of m's second difference in time. That
// restores the feedback from V through m to V, which staggering weakens by (dt²/4) d²/dt².
inline constexpr double kBendShare = 0.25;

// 2C/dt, in mS/cm².
inline double InertiaOf(const Membrane& membrane, double dt_ms) {
  return 2 * membrane.capacitance / dt_ms;
}

// A node whose conductance exceeds the inertia would overshoot the voltage that it relaxes to. So
// above this conductance (mS/cm²), the second half of its step is shortened in proportion. The leak
// alone never reaches it, which keeps the variance at rest exact at any step.
inline double DampedConductanceOf(const Membrane& membrane, double dt_ms) {
  return std::max(InertiaOf(membrane, dt_ms), 2 * membrane.g_leak);
}

}  // namespace heminode::internal

#endif  // HEMINODE_KERNEL_STAGGERED_H_
