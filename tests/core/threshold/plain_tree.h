#ifndef TESTS_CORE_THRESHOLD_PLAIN_TREE_H_
#define TESTS_CORE_THRESHOLD_PLAIN_TREE_H_

// The model's equations written out afresh, sharing no code with the search that they check.

#include <vector>

#include "heminode/tree/tree.h"

namespace heminode {

// Classical Runge-Kutta without noise, from rest. It is stable for kappa up to about 20.
class PlainTree {
 public:
  PlainTree(const Tree& tree, double kappa);

  // Moves the leaves' current linearly to `target`, and counts the root's spikes meanwhile.
  int Ramp(double target, double duration_ms);

 private:
  Tree tree_;
  double kappa_;
  std::vector<double> state_;  // V, m and h of each node in turn.
  double current_ = 0;
  bool armed_ = true;
};

// The largest real part (1/ms) among the eigenvalues of the full Jacobian at rest.
double GrowthAtRest(const Tree& tree, double kappa, double current);

}  // namespace heminode

#endif  // TESTS_CORE_THRESHOLD_PLAIN_TREE_H_
