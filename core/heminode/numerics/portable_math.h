#ifndef HEMINODE_NUMERICS_PORTABLE_MATH_H_
#define HEMINODE_NUMERICS_PORTABLE_MATH_H_

// A C library may round these functions differently from one version or CPU to the next, which
// would change results under an unchanged key. These use only operations that IEEE 754 fixes.
// Each is within 1e-15 of the true value, relatively.

namespace heminode::internal {

double Exp(double x);
// Exp(x) - 1, without cancellation near 0.
double Expm1(double x);
// For x > 0.
double Log(double x);

// The cosine and sine of 2π `turns`. Their error is absolute instead of relative.
struct CosSin {
  double cos;
  double sin;
};
CosSin CosSinOfTurns(double turns);

}  // namespace heminode::internal

#endif  // HEMINODE_NUMERICS_PORTABLE_MATH_H_
