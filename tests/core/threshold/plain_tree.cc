#include "tests/core/threshold/plain_tree.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace heminode {
namespace {

using PlainState = std::vector<double>;

PlainState RestWithoutInput(const Tree& tree) {
  PlainState state;
  for (int node = 0; node < tree.node_count(); ++node) {
    state.insert(state.end(), {-77.8036, 0.08297, 0.54703});
  }
  return state;
}

PlainState Slopes(const Tree& tree, const std::vector<int32_t>& leaves, double kappa,
                  double current, const PlainState& state) {
  PlainState slopes(state.size());
  for (const size_t leaf : leaves) slopes[3 * leaf] = current / 2;
  for (size_t i = 0; i < state.size(); i += 3) {
    const double v = state[i];
    const double m = state[i + 1];
    const double h = state[i + 2];
    slopes[i] -= (1100 * m * m * m * h * (v - 50) + 20 * (v + 80)) / 2;
    slopes[i + 1] = 1.314 * (v + 20.4) / (1 - std::exp(-(v + 20.4) / 10.3)) * (1 - m) +
                    0.0608 * (v + 25.7) / (1 - std::exp((v + 25.7) / 9.16)) * m;
    slopes[i + 2] = -0.068 * (v + 114) / (1 - std::exp((v + 114) / 11)) * (1 - h) -
                    2.52 / (1 + std::exp(-(v + 31.8) / 13.4)) * h;
    if (const ptrdiff_t parent = tree.parents()[i / 3]; parent >= 0) {
      slopes[i] += kappa * (state[3 * parent] - v) / 2;
      slopes[3 * parent] += kappa * (v - state[3 * parent]) / 2;
    }
  }
  return slopes;
}

PlainState Plus(PlainState state, double factor, const PlainState& slopes) {
  for (size_t i = 0; i < state.size(); ++i) state[i] += factor * slopes[i];
  return state;
}

}  // namespace

PlainTree::PlainTree(const Tree& tree, double kappa)
    : tree_(tree), kappa_(kappa), state_(RestWithoutInput(tree)) {}

int PlainTree::Ramp(double target, double duration_ms) {
  constexpr double kDt = 0.008;
  const std::vector<int32_t> leaves = tree_.Leaves();
  const auto slopes = [&](const PlainState& at) {
    return Slopes(tree_, leaves, kappa_, current_, at);
  };
  int spikes = 0;
  for (int left = static_cast<int>(duration_ms / kDt); left > 0; --left) {
    current_ += (target - current_) / left;
    const PlainState k1 = slopes(state_);
    const PlainState k2 = slopes(Plus(state_, kDt / 2, k1));
    const PlainState k3 = slopes(Plus(state_, kDt / 2, k2));
    const PlainState k4 = slopes(Plus(state_, kDt, k3));
    for (size_t i = 0; i < state_.size(); ++i) {
      state_[i] += kDt / 6 * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]);
    }
    const double root = state_[3 * static_cast<size_t>(tree_.root())];
    if (root >= 20 && std::exchange(armed_, false)) ++spikes;
    if (root < -20) armed_ = true;
  }
  return spikes;
}

double GrowthAtRest(const Tree& tree, double kappa, double current) {
  const std::vector<int32_t> leaves = tree.Leaves();
  const auto slopes = [&](const PlainState& at) {
    return Slopes(tree, leaves, kappa, current, at);
  };
  // With the gates sped up, even an unstable rest attracts.
  PlainState rest = RestWithoutInput(tree);
  const size_t count = rest.size();
  const double steps[] = {1 / (50 + 4 * kappa), 0.2, 2};
  for (int iteration = 0; iteration < 4000; ++iteration) {
    const PlainState change = slopes(rest);
    for (size_t i = 0; i < count; ++i) rest[i] += steps[i % 3] * change[i];
  }

  // Squaring a short step of the linearised equations, again and again, gives a very long one.
  double span_ms = 1e-5;
  std::vector<PlainState> step(count, PlainState(count));
  for (size_t i = 0; i < count; ++i) {
    step[i][i] = 1;
    const PlainState rise =
        Plus(slopes(Plus(rest, 1e-6, step[i])), -1, slopes(Plus(rest, -1e-6, step[i])));
    step[i] = Plus(step[i], span_ms / 2e-6, rise);
  }
  double growth = 0;
  while (span_ms < 1e7) {
    std::vector<PlainState> square(count, PlainState(count));
    double largest = 0;
    for (size_t i = 0; i < count; ++i) {
      for (size_t k = 0; k < count; ++k)
        square[i] = Plus(std::move(square[i]), step[i][k], step[k]);
      for (const double entry : square[i]) largest = std::max(largest, std::abs(entry));
    }
    for (size_t i = 0; i < count; ++i) step[i] = Plus(PlainState(count), 1 / largest, square[i]);
    span_ms *= 2;
    growth += std::log(largest) / span_ms;
  }
  return growth;
}

}  // namespace heminode
