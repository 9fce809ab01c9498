// Reads the gate table in vector lanes. Each target fetches the same coefficients in its own way.

#if defined(HEMINODE_KERNEL_GATE_LOOKUP_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_GATE_LOOKUP_INL_H_
#undef HEMINODE_KERNEL_GATE_LOOKUP_INL_H_
#else
#define HEMINODE_KERNEL_GATE_LOOKUP_INL_H_
#endif

#include <bit>
#include <cmath>

#include "heminode/kernel/gate_table.h"
#include "heminode/kernel/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

struct Factors {
  Floats gain_m, keep_m, gain_h, keep_h;
};

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3

// Two vectors hold a coefficient of every piece, and one instruction picks from both.
HWY_INLINE Factors Coefficients(const GateTable& table, Words pieces, int power) {
  const auto pick = [&](GateFactor factor) HWY_ATTR {
    const float* column = table.by_factor[factor][power];
    return Floats{_mm512_permutex2var_ps(Get(column).raw, pieces.raw, Get(column + kLanes).raw)};
  };
  return {pick(kGainM), pick(kKeepM), pick(kGainH), pick(kKeepH)};
}

#elif HWY_TARGET == HWY_SCALAR

HWY_INLINE Factors Coefficients(const GateTable& table, Words pieces, int power) {
  const float* row = table.by_piece[hn::GetLane(pieces) % GateTable::kPieces][power];
  return {All(row[kGainM]), All(row[kKeepM]), All(row[kGainH]), All(row[kKeepH])};
}

#else

// Loads each lane's four coefficients together and transposes them, which beats gathering.
HWY_INLINE Factors Coefficients(const GateTable& table, Words pieces, int power) {
  HWY_ALIGN uint32_t piece[kLanes];
  hn::Store(hn::And(pieces, hn::Set(WordTag(), GateTable::kPieces - 1)), WordTag(), piece);
  const FloatTag tag;
  const auto row = [&](int lane) HWY_ATTR {
    const hn::FixedTag<float, 4> four;
#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
    return hn::Combine(tag, hn::Load(four, table.by_piece[piece[lane + 4]][power]),
                       hn::Load(four, table.by_piece[piece[lane]][power]));
#else
    return hn::Load(four, table.by_piece[piece[lane]][power]);
#endif
  };
  const hn::Repartition<uint64_t, FloatTag> pairs;
  const auto m_01 = hn::BitCast(pairs, hn::InterleaveLower(tag, row(0), row(1)));
  const auto m_23 = hn::BitCast(pairs, hn::InterleaveLower(tag, row(2), row(3)));
  const auto h_01 = hn::BitCast(pairs, hn::InterleaveUpper(tag, row(0), row(1)));
  const auto h_23 = hn::BitCast(pairs, hn::InterleaveUpper(tag, row(2), row(3)));
  return {hn::BitCast(tag, hn::InterleaveLower(pairs, m_01, m_23)),
          hn::BitCast(tag, hn::InterleaveUpper(pairs, m_01, m_23)),
          hn::BitCast(tag, hn::InterleaveLower(pairs, h_01, h_23)),
          hn::BitCast(tag, hn::InterleaveUpper(pairs, h_01, h_23))};
}

#endif

// Lanes outside the table have a bit of this set in their piece.
inline constexpr uint32_t kOutsideTable =
    ~(std::bit_cast<uint32_t>(GateTable::kRounder) | (GateTable::kPieces - 1));

// Replaces the factors of the lanes that are outside the table with exact ones.
HWY_MAYBE_UNUSED static __attribute__((noinline, cold)) void MendFactors(const GateTable& table,
                                                                         const float* u,
                                                                         const uint32_t* pieces,
                                                                         float (*factors)[kLanes],
                                                                         float& farthest) {
  for (size_t lane = 0; lane < kLanes; ++lane) {
    if ((pieces[lane] & kOutsideTable) == 0) continue;
    if (std::isnan(u[lane]) || std::abs(u[lane]) > farthest) farthest = std::abs(u[lane]);
    const std::array<float, kGateFactors> exact = table.Exact(u[lane]);
    for (int factor = 0; factor < kGateFactors; ++factor) factors[factor][lane] = exact[factor];
  }
}

// `farthest` rises to the largest |u| met outside the table.
HWY_INLINE Factors LookUp(const GateTable& table, Floats u, float& farthest) {
  const WordTag tag;
  const Words pieces =
      hn::BitCast(tag, hn::Min(hn::MulAdd(u, All(table.narrow.slope), All(table.narrow.offset)),
                               hn::MulAdd(u, All(table.wide.slope), All(table.wide.offset))));
  const auto horner = [&](const Factors& sum, int power) HWY_ATTR {
    const Factors next = Coefficients(table, pieces, power);
    return Factors{hn::MulAdd(sum.gain_m, u, next.gain_m), hn::MulAdd(sum.keep_m, u, next.keep_m),
                   hn::MulAdd(sum.gain_h, u, next.gain_h), hn::MulAdd(sum.keep_h, u, next.keep_h)};
  };
  const Factors factors = horner(horner(Coefficients(table, pieces, 2), 1), 0);
  const auto inside = hn::Eq(hn::And(pieces, hn::Set(tag, kOutsideTable)), hn::Zero(tag));
  if (HWY_LIKELY(hn::AllTrue(tag, inside))) return factors;

  HWY_ALIGN float u_lanes[kLanes];
  HWY_ALIGN uint32_t piece_lanes[kLanes];
  HWY_ALIGN float mended[kGateFactors][kLanes];
  Put(u, u_lanes);
  hn::Store(pieces, tag, piece_lanes);
  Put(factors.gain_m, mended[kGainM]);
  Put(factors.keep_m, mended[kKeepM]);
  Put(factors.gain_h, mended[kGainH]);
  Put(factors.keep_h, mended[kKeepH]);
  MendFactors(table, u_lanes, piece_lanes, mended, farthest);
  return {Get(mended[kGainM]), Get(mended[kKeepM]), Get(mended[kGainH]), Get(mended[kKeepH])};
}

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_GATE_LOOKUP_INL_H_
