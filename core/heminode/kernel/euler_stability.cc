#include "heminode/kernel/euler_stability.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_format.h"

namespace heminode::internal {
namespace {

bool IsEulerStable(const Circuit& circuit, const Membrane& membrane, double dt_us) {
  const double dt_ms = dt_us / 1000;
  const GateRates fastest = ActivationRates(membrane, std::max(membrane.v_na, membrane.v_leak));
  if (dt_ms * (fastest.alpha + fastest.beta) >= 2) return false;

  // No mode may decay faster than 2/dt: (2C/dt - g) W - L must be positive definite, for weights W
  // and the links' Laplacian L. It is if elimination from the leaves gives only positive pivots.
  const std::vector<Compartment>& compartments = circuit.compartments;
  const double room = 2 * membrane.capacitance / dt_ms - membrane.g_na - membrane.g_leak;
  std::vector<double> pivots(compartments.size(), 0);
  for (size_t i = compartments.size(); i-- > 0;) {
    const Compartment& compartment = compartments[i];
    pivots[i] += room * compartment.weight - compartment.link;
    if (pivots[i] <= 0) return false;
    if (i > 0) pivots[compartment.parent] -= compartment.link * (1 + compartment.link / pivots[i]);
  }
  return true;
}

}  // namespace

absl::Status CheckEulerStep(const Circuit& circuit, const Membrane& membrane, double dt_us) {
  if (IsEulerStable(circuit, membrane, dt_us)) return absl::OkStatus();
  for (int tens = 0; tens <= 5; ++tens) {
    for (double stable_us : {10.0, 5.0, 2.0}) {
      for (int i = 0; i < tens; ++i) stable_us /= 10;
      if (stable_us < 1e-4 || !IsEulerStable(circuit, membrane, stable_us)) continue;
      return absl::InvalidArgumentError(
          absl::StrFormat("the euler method is unstable at a step of %g us on this tree at this "
                          "kappa; --dt-us %g is stable, and so is --method fast",
                          dt_us, stable_us));
    }
  }
  return absl::InvalidArgumentError(
      "the euler method is unstable at every step on this tree at this kappa; use --method fast");
}

}  // namespace heminode::internal
