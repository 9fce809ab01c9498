#include "heminode/response/measure.h"

#include <cmath>

namespace heminode::internal {

Measure Scaled(Measure measure, double factor) {
  measure.value *= factor;
  if (measure.se) *measure.se *= std::abs(factor);
  measure.scatter *= std::abs(factor);
  measure.bias *= std::abs(factor);
  return measure;
}

// The Cornish-Fisher series at z = 2. A fifth term makes it exact for one degree of freedom.
double StudentFactor(double degrees) {
  const double x = 1 / degrees;
  return 1 + x * (1.25 + x * (1.53125 + x * (1.42969 + x * (0.92 + x * 0.853))));
}

}  // namespace heminode::internal
