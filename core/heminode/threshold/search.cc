#include "heminode/threshold/search.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "heminode/status_macros.h"
#include "heminode/threshold/ladder.h"
#include "heminode/threshold/stability.h"

namespace heminode::internal {
namespace {

constexpr int32_t kRungs = Ladder::kRungs;

// A round ramps to its currents and holds them, and the end of the hold shows which fire.
constexpr double kRampMs = 100;
constexpr double kHoldMs = 600;
constexpr double kWindowMs = 500;
constexpr int kMaxRounds = 60;

// Distances between currents, as shares of the current.
constexpr double kWidestStep = 0.04;
constexpr double kFirstStepDown = 0.005;
constexpr double kFinestStep = 0.0004;
// Firing this close above the loss of rest confirms that as the onset.
constexpr double kConfirmingGap = 0.0012;

Scheme SearchScheme(const Membrane& membrane) {
  // A smaller capacitance makes a steeper spike.
  return {.dt_ms = std::clamp(0.01 * membrane.capacitance, 0.002, 0.02), .membrane = membrane};
}

// A generous time for a spike to travel from the deepest leaf to the root.
double ConductionMs(const Circuit& circuit, const Membrane& membrane) {
  double total = 0;
  for (size_t i = circuit.compartments.size() - 1; i > 0; i = circuit.compartments[i].parent) {
    const Compartment& compartment = circuit.compartments[i];
    const double kappa = compartment.link / compartment.weight;
    total += 2 * std::sqrt(membrane.capacitance / std::max(kappa, 0.3));
  }
  return total;
}

class FiringSearch {
 public:
  FiringSearch(const Circuit& circuit, const Membrane& membrane, const Detection& detection,
               const std::function<bool()>& keep_going)
      : ladder_(circuit, SearchScheme(membrane), detection, keep_going),
        ceiling_(CurrentCeiling(circuit, membrane)),
        hold_ms_(kHoldMs + ConductionMs(circuit, membrane)) {}

  absl::StatusOr<Threshold> Run(double rest_lost) {
    HEMINODE_RETURN_IF_ERROR(CrossLossOfRest(rest_lost));
    const int32_t first = FirstRung(/*firing=*/true);
    std::optional<Edge> onset;
    if (first < kRungs && Rung(first) - rest_lost < kConfirmingGap * Scale(rest_lost)) {
      onset = Edge{rest_lost, ladder_.Mark(first)};
    } else {
      const double step = first < kRungs ? (Rung(first) - Rung(first - 1)) / kRungs
                                         : kWidestStep * Scale(Rung(first - 1));
      HEMINODE_ASSIGN_OR_RETURN(onset, FindEdge(ladder_.Mark(first - 1), step));
    }
    if (!onset) return Threshold{};

    HEMINODE_ASSIGN_OR_RETURN(const std::optional<Edge> offset,
                              FindEdge(onset->beyond, -kFirstStepDown * Scale(onset->current)));
    if (!offset) {
      return absl::FailedPreconditionError(
          "the root goes on firing under any negative current, so it has no offset; check the "
          "membrane's constants");
    }
    return Threshold{.onset = onset->current, .offset = std::min(offset->current, onset->current)};
  }

 private:
  struct Edge {
    double current = 0;
    Ladder::Foothold beyond;
  };

  // What shares are shares of: the current, unless an unusual membrane puts that near 0.
  double Scale(double current) const { return std::max(std::abs(current), ceiling_ / 200); }
  double Rung(int32_t rung) const { return currents_[rung]; }

  // kRungs if there is none.
  int32_t FirstRung(bool firing) const {
    int32_t rung = 0;
    while (rung < kRungs && ladder_.Fires(rung, kWindowMs) != firing) ++rung;
    return rung;
  }

  // Rest and firing coexist below the loss of rest, and there a jolt is enough to start firing. So
  // this creeps up to it, and only then steps to rungs at growing distances above it.
  absl::Status CrossLossOfRest(double rest_lost) {
    for (const double gap : {0.1, 0.02, 0.005, 0.001}) {
      currents_.fill(rest_lost - gap * Scale(rest_lost));
      HEMINODE_RETURN_IF_ERROR(ladder_.Ramp(currents_, kRampMs / 2));
    }
    double gap = 0.0005;
    for (double& current : currents_) {
      current = rest_lost + gap * Scale(rest_lost);
      gap *= 1.4;
    }
    HEMINODE_RETURN_IF_ERROR(ladder_.Ramp(currents_, kRampMs / 10));
    // The nearer the rung, the slower it leaves rest. Wait for as long as nearer ones join in.
    for (int32_t first = kRungs, round = 0; round < kRungs; ++round) {
      HEMINODE_RETURN_IF_ERROR(ladder_.Hold(hold_ms_));
      const int32_t now_first = FirstRung(/*firing=*/true);
      if (now_first >= first || Rung(now_first) - rest_lost < kConfirmingGap * Scale(rest_lost)) {
        break;
      }
      first = now_first;
    }
    return absl::OkStatus();
  }

  // Walks up from silence until the root fires, or down from firing until it stops. Each finer
  // round starts from the last rung short of the edge, so the walk ends as a slow one would.
  absl::StatusOr<std::optional<Edge>> FindEdge(Ladder::Foothold from, double step) {
    const bool up = step > 0;
    for (int round = 0; std::abs(from.current) < ceiling_; ++round) {
      ladder_.ReturnTo(from);
      for (int32_t rung = 0; rung < kRungs; ++rung) {
        currents_[rung] = std::clamp(from.current + (rung + 1) * step, -ceiling_, ceiling_);
      }
      HEMINODE_RETURN_IF_ERROR(ladder_.Ramp(currents_, kRampMs));
      HEMINODE_RETURN_IF_ERROR(ladder_.Hold(hold_ms_));
      const int32_t first = FirstRung(/*firing=*/up);
      if (first > 0) from = ladder_.Mark(first - 1);
      if (first == kRungs) {
        step = std::copysign(std::min(4 * std::abs(step), kWidestStep * Scale(from.current)), step);
      } else if (std::abs(step) <= kFinestStep * Scale(from.current) || round >= kMaxRounds) {
        return Edge{(from.current + Rung(first)) / 2, ladder_.Mark(first)};
      } else {
        step /= kRungs;
      }
    }
    return std::nullopt;
  }

  Ladder ladder_;
  double ceiling_;
  double hold_ms_;
  Ladder::Currents currents_ = {};
};

}  // namespace

absl::StatusOr<Threshold> SearchFiring(const Circuit& circuit, const Membrane& membrane,
                                       const Detection& detection, double rest_lost,
                                       const std::function<bool()>& keep_going) {
  return FiringSearch(circuit, membrane, detection, keep_going).Run(rest_lost);
}

double ExpectedSearchCoreSeconds(const Circuit& circuit, const Membrane& membrane) {
  const Scheme scheme = SearchScheme(membrane);
  const double steps = 3.5 * (kRampMs + kHoldMs + ConductionMs(circuit, membrane)) / scheme.dt_ms;
  const double seconds_a_step = IsVectorised(scheme) ? 1e-8 : 2e-6;  // For one compartment.
  return steps * seconds_a_step * (std::ssize(circuit.compartments) + 3);
}

}  // namespace heminode::internal
