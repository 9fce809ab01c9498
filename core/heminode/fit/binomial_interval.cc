#include "heminode/fit/binomial_interval.h"

#include <cmath>

namespace heminode::internal {
namespace {

constexpr double kMissOnEachSide = 0.025;

double LogFactorial(double n) {
  int sign = 0;  // std::lgamma writes it to a global, so it is not thread-safe.
  return lgamma_r(n + 1, &sign);
}

// The log of the p at which P(X >= k) is kMissOnEachSide, for X ~ Binomial(n, p) and k >= 1.
//
// The log of that tail is increasing and concave in log p. So Newton's method steps once to below
// the root, and then rises to it.
double LogLowerBound(double k, double n) {
  const double log_target = std::log(kMissOnEachSide);
  if (k == n) return log_target / n;
  const double log_choose = LogFactorial(n) - LogFactorial(k) - LogFactorial(n - k);
  double log_p = std::log(k / n);
  for (int iteration = 0; iteration < 50; ++iteration) {
    const double q = -std::expm1(log_p);
    const double odds = std::exp(log_p) / q;
    double tail_over_first = 0;  // P(X >= k) / P(X = k).
    double term = 1;
    for (double x = k; term > 1e-17; ++x) {
      tail_over_first += term;
      term *= odds * (n - x) / (x + 1);
    }
    const double log_q = q < 0.5 ? std::log(q) : std::log1p(-std::exp(log_p));
    const double log_tail = log_choose + k * log_p + (n - k) * log_q + std::log(tail_over_first);
    log_p -= (log_tail - log_target) * tail_over_first / k;
    // Convergence is quadratic, so the step just taken leaves only rounding errors.
    if (std::abs(log_tail - log_target) < 1e-6) break;
  }
  return log_p;
}

}  // namespace

Bounds BinomialInterval(int64_t count, int64_t trials) {
  return {.low = count == 0 ? 0 : std::exp(LogLowerBound(count, trials)),
          .high = count == trials ? 1 : -std::expm1(LogLowerBound(trials - count, trials))};
}

}  // namespace heminode::internal
