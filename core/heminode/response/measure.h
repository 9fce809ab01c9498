#ifndef HEMINODE_RESPONSE_MEASURE_H_
#define HEMINODE_RESPONSE_MEASURE_H_

#include <optional>

namespace heminode::internal {

// An estimate and its error. docs/responses.md explains the three parts of the error.
struct Measure {
  double value = 0;
  // The true value is within two of these about 95% of the time. Absent if it cannot be estimated,
  // as from one trial.
  std::optional<double> se = std::nullopt;
  // The SD of `value` between runs, without the safeguards that `se` includes.
  double scatter = 0;
  // The size of a bias that may remain. Unlike noise, it does not average out over trees.
  double bias = 0;

  friend bool operator==(const Measure&, const Measure&) = default;
};

// A value that no other run would change.
inline Measure ExactMeasure(double value) { return {.value = value, .se = 0.0}; }

// Multiplies a measure by a constant.
Measure Scaled(Measure measure, double factor);

// How much wider an interval of two standard errors must be, if the error was itself estimated with
// this many degrees of freedom (at least 1): Student's quantile over the normal one.
double StudentFactor(double degrees);

inline double Square(double x) { return x * x; }

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_MEASURE_H_
