// Short names for the vectors of the target being compiled.

#if defined(HEMINODE_KERNEL_VECTORS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_VECTORS_INL_H_
#undef HEMINODE_KERNEL_VECTORS_INL_H_
#else
#define HEMINODE_KERNEL_VECTORS_INL_H_
#endif

#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::ScalableTag<float>;
using WordTag = hn::RebindToUnsigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Words = hn::Vec<WordTag>;
inline constexpr size_t kLanes = hn::MaxLanes(FloatTag());

HWY_INLINE Floats All(float value) { return hn::Set(FloatTag(), value); }
HWY_INLINE Floats Get(const float* from) { return hn::Load(FloatTag(), from); }
HWY_INLINE void Put(Floats values, float* to) { hn::Store(values, FloatTag(), to); }

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_VECTORS_INL_H_
