// Standard normal numbers for a random stimulus. Stored jobs compute their stimulus again, so these
// bits must not change. Each is within 0.01 of the exact Box-Muller transform near 0 and within
// 0.0001 beyond 0.5, and none exceeds 6.56.

#if defined(HEMINODE_KERNEL_STIMULUS_GAUSSIANS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_STIMULUS_GAUSSIANS_INL_H_
#undef HEMINODE_KERNEL_STIMULUS_GAUSSIANS_INL_H_
#else
#define HEMINODE_KERNEL_STIMULUS_GAUSSIANS_INL_H_
#endif

#include <numbers>

#include "heminode/kernel/gaussians-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

// sqrt(-2 log U), with a random sign.
HWY_INLINE Floats SignedRadius(Words words) {
  const WordTag tag;
  const Floats x = AsSignedInteger(hn::Or(words, hn::Set(tag, 1)));  // |x| = 2^31 U
  const Words bits = hn::BitCast(tag, hn::Abs(x));
  // A float's bits, read as an integer, give its log2 apart from a smooth function of the mantissa.
  const Floats mantissa =
      hn::BitCast(FloatTag(), hn::OrAnd(hn::Set(tag, 0x3f800000), bits, hn::Set(tag, 0x007fffff)));
  constexpr double kTwoLn2 = 2 * std::numbers::ln2;
  const Floats rest =
      Polynomial(mantissa, static_cast<float>(2.47859202 + kTwoLn2 * (127 + 31)), -5.61151913F,
                 4.83799896F, -2.20347925F, 0.55800205F, -0.05961753F);
  const Floats square =
      hn::MulAdd(AsSignedInteger(bits), All(static_cast<float>(-kTwoLn2 * 0x1p-23)), rest);
  return hn::CopySignToAbs(hn::Sqrt(hn::Abs(square)), x);
}

// The angle covers half the circle, and the radius's sign the other half.
HWY_INLINE void PutGaussianPair(Words for_radius, Words for_angle, float* first, float* second) {
  const Floats radius = SignedRadius(for_radius);
  const Floats angle = hn::Mul(AsSignedInteger(for_angle), All(0x1p-31F));  // In right angles.
  const Floats square = hn::Mul(angle, angle);
  const Floats cosine = Polynomial(square, 0.99999320F, -1.23348283F, 0.25257577F, -0.01909276F);
  const Floats sine =
      hn::Mul(angle, Polynomial(square, 1.57079513F, -0.64592572F, 0.07950001F, -0.00437059F));
  Put(hn::Mul(radius, cosine), first);
  Put(hn::Mul(radius, sine), second);
}

HWY_MAYBE_UNUSED static void FillStimulusGaussians(LaneGroup& group) {
  const size_t width = group.width;
  for (size_t lane = 0; lane < width; lane += kLanes) {
    Xoshiro random(group, lane);
    float* out = group.gaussians.get() + lane;
    for (int32_t row = 0; row < kGaussiansAhead; row += 4, out += 4 * width) {
      const Words angles = random.Next();  // Sixteen bits each.
      PutGaussianPair(random.Next(), angles, out, out + width);
      PutGaussianPair(random.Next(), hn::ShiftLeft<16>(angles), out + 2 * width, out + 3 * width);
    }
    random.Save(group, lane);
  }
}

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_STIMULUS_GAUSSIANS_INL_H_
