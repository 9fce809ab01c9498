// Standard normal numbers for the noise, by the Box-Muller transform of xoshiro128+. Each is within
// 0.02 of the exact transform near 0 and within 0.005 beyond 0.5, and none exceeds 6.56.

#if defined(HEMINODE_KERNEL_GAUSSIANS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_GAUSSIANS_INL_H_
#undef HEMINODE_KERNEL_GAUSSIANS_INL_H_
#else
#define HEMINODE_KERNEL_GAUSSIANS_INL_H_
#endif

#include <numbers>

#include "heminode/kernel/lanes.h"
#include "heminode/kernel/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

// The coefficients go from the constant up.
template <typename... Rest>
HWY_INLINE Floats Polynomial(Floats x, float first, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return All(first);
  } else {
    return hn::MulAdd(Polynomial(x, rest...), x, All(first));
  }
}

HWY_INLINE Floats AsSignedInteger(Words words) {
  return hn::ConvertTo(FloatTag(), hn::BitCast(hn::RebindToSigned<FloatTag>(), words));
}

struct Xoshiro {
  HWY_INLINE Xoshiro(const LaneGroup& group, size_t lane) {
    const uint32_t* state = group.random.get() + lane;
    a = hn::Load(WordTag(), state);
    b = hn::Load(WordTag(), state + group.width);
    c = hn::Load(WordTag(), state + 2 * static_cast<size_t>(group.width));
    d = hn::Load(WordTag(), state + 3 * static_cast<size_t>(group.width));
  }

  HWY_INLINE void Save(LaneGroup& group, size_t lane) const {
    uint32_t* state = group.random.get() + lane;
    hn::Store(a, WordTag(), state);
    hn::Store(b, WordTag(), state + group.width);
    hn::Store(c, WordTag(), state + 2 * static_cast<size_t>(group.width));
    hn::Store(d, WordTag(), state + 3 * static_cast<size_t>(group.width));
  }

  HWY_INLINE Words Next() {
    const Words result = hn::Add(a, d);
    const Words shifted = hn::ShiftLeft<9>(b);
    const Words mixed = hn::Xor(d, b);
    b = hn::Xor3(b, c, a);
    c = hn::Xor3(c, a, shifted);
    a = hn::Xor(a, mixed);
    d = hn::RotateRight<21>(mixed);
    return result;
  }

  Words a, b, c, d;
};

// sqrt(-2 log U), where the word's top bit gives the sign and the others give U.
HWY_INLINE Floats NoiseRadius(Words word) {
  const WordTag tag;
  const Words bits =  // Of the float -2^31 U.
      hn::BitCast(tag, AsSignedInteger(hn::Or(word, hn::Set(tag, 0x80000001))));
  // A float's bits, read as an integer, give its log2 apart from a smooth function of the mantissa.
  // The cubic has that function's mean, and keeps the square positive at U = 1.
  const Floats mantissa =
      hn::BitCast(FloatTag(), hn::OrAnd(hn::Set(tag, 0x3f800000), bits, hn::Set(tag, 0x007fffff)));
  constexpr double kTwoLn2 = 2 * std::numbers::ln2;
  const Floats rest =
      Polynomial(mantissa, static_cast<float>(1.59666290 + kTwoLn2 * (127 + 31 - 256)),
                 -2.82329394F, 1.44088584F, -0.21419480F);
  const Floats square =
      hn::MulAdd(AsSignedInteger(bits), All(static_cast<float>(-kTwoLn2 * 0x1p-23)), rest);
  return hn::CopySignToAbs(hn::Sqrt(square), hn::BitCast(FloatTag(), word));
}

// One word gives two numbers. Multiplying it by 2^32 over the golden ratio gives the angle, so the
// pairs of U and angle form a lattice that covers their square evenly. The angle covers half the
// circle, and the radius's sign the other half. The polynomials keep each number's variance at 1.
HWY_INLINE void PutNoisePair(Words word, Floats radius, float* first, float* second) {
  const Words for_angle = hn::Mul(word, hn::Set(WordTag(), 0x9e3779b9));
  const Floats angle = hn::Mul(AsSignedInteger(for_angle), All(0x1p-31F));  // In right angles.
  const Floats square = hn::Mul(angle, angle);
  const Floats cosine = Polynomial(square, 0.99940235F, -1.22281756F, 0.22401816F);
  const Floats sine = hn::Mul(angle, Polynomial(square, 1.57030780F, -0.64205734F, 0.07182013F));
  Put(hn::Mul(radius, cosine), first);
  Put(hn::Mul(radius, sine), second);
}

// Two short loops are faster than one long one, whose constants would not fit in the registers.
HWY_MAYBE_UNUSED static HWY_NOINLINE void FillGaussians(LaneGroup& group) {
  const size_t width = group.width;
  float* const first = group.gaussians.get();
  float* const end = first + kGaussiansAhead * width;
  for (size_t lane = 0; lane < width; lane += kLanes) {
    Xoshiro random(group, lane);
    for (float* out = first; out < end; out += 2 * width) {
      const Words word = random.Next();
      Put(hn::BitCast(FloatTag(), word), out + lane);
      Put(NoiseRadius(word), out + lane + width);
    }
    random.Save(group, lane);
#pragma GCC unroll 2
    for (float* out = first; out < end; out += 2 * width) {
      PutNoisePair(hn::BitCast(WordTag(), Get(out + lane)), Get(out + lane + width), out + lane,
                   out + lane + width);
    }
  }
}

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_GAUSSIANS_INL_H_
