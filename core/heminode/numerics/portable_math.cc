#include "heminode/numerics/portable_math.h"

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

namespace heminode::internal {
namespace {

// log(2) in two parts, the first short enough that its multiples are exact.
constexpr double kLn2High = 0x1.62e42feep-1;
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;

// Taylor's series, for |x| <= log(2) / 2. It is summed in pairs to shorten the chain of operations.
double SmallExpm1(double x) {
  const double x2 = x * x;
  const double x4 = x2 * x2;
  const double low = (1.0 / 2 + x * (1.0 / 6)) + x2 * (1.0 / 24 + x * (1.0 / 120));
  const double middle = (1.0 / 720 + x * (1.0 / 5040)) + x2 * (1.0 / 40320 + x * (1.0 / 362880));
  const double high =
      (1.0 / 3628800 + x * (1.0 / 39916800)) + x2 * (1.0 / 479001600 + x * (1.0 / 6227020800));
  return x + x2 * (low + x4 * (middle + x4 * high));
}

}  // namespace

double Exp(double x) {
  if (x < -708) return 0;
  if (!(x <= 709)) return x * std::numeric_limits<double>::infinity();
  const auto twos = static_cast<int64_t>(x * std::numbers::log2e + 1023.5) - 1023;
  const auto k = static_cast<double>(twos);
  const auto scale = std::bit_cast<double>(static_cast<uint64_t>(twos + 1023) << 52);
  return scale * (1 + SmallExpm1(x - k * kLn2High - k * kLn2Low));
}

double Expm1(double x) { return std::abs(x) < 0.34 ? SmallExpm1(x) : Exp(x) - 1; }

double Log(double x) {
  int twos = 0;
  double fraction = std::frexp(x, &twos);
  if (fraction < std::numbers::sqrt2 / 2) {
    fraction *= 2;
    --twos;
  }
  // log(fraction) = 2 atanh(s), with |s| < 0.172.
  const double s = (fraction - 1) / (fraction + 1);
  double series = 0;
  for (int power = 23; power >= 1; power -= 2) series = 1.0 / power + s * s * series;
  return twos * kLn2High + (2 * s * series + twos * kLn2Low);
}

CosSin CosSinOfTurns(double turns) {
  const double quarters = 4 * (turns - std::trunc(turns));
  const int nearest = static_cast<int>(quarters + 4.5) - 4;
  // Taylor's series, for |x| <= π/4.
  const double x = (quarters - nearest) * (std::numbers::pi / 2);
  const double square = x * x;
  double cos = 1;
  double sin = 1;
#pragma GCC unroll 8
  for (int n = 16; n > 0; n -= 2) {
    cos = 1 - square * (1.0 / (n * (n - 1))) * cos;
    sin = 1 - square * (1.0 / (n * (n + 1))) * sin;
  }
  sin *= x;
  const CosSin turned = nearest % 2 == 0 ? CosSin{cos, sin} : CosSin{-sin, cos};
  return (nearest & 2) == 0 ? turned : CosSin{-turned.cos, -turned.sin};
}

}  // namespace heminode::internal
