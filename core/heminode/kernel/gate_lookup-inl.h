// Reads the gate table in vector lanes. Each target fetches the same coefficients in its own way.

#if defined(HEMINODE_KERNEL_GATE_LOOKUP_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef HEMINODE_KERNEL_GATE_LOOKUP_INL_H_
#undef HEMINODE_KERNEL_GATE_LOOKUP_INL_H_
#else
#define HEMINODE_KERNEL_GATE_LOOKUP_INL_H_
#endif

#include <bit>
#include <cmath>
#include <functional>

#include "heminode/kernel/gate_table.h"
#include "heminode/kernel/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace heminode::internal::HWY_NAMESPACE {

// Each lane's piece is in the lowest bits. Lanes outside the table have a bit of kOutsideTable set.
HWY_INLINE Words PiecesOf(const GateTable::Line& narrow, const GateTable::Line& wide, Floats u) {
  return hn::BitCast(WordTag(), hn::Min(hn::MulAdd(u, All(narrow.slope), All(narrow.offset)),
                                        hn::MulAdd(u, All(wide.slope), All(wide.offset))));
}
inline constexpr uint32_t kOutsideTable =
    ~(std::bit_cast<uint32_t>(GateTable::kRounder) | (GateTable::kPieces - 1));
HWY_INLINE bool AllInTable(Words pieces) {
  const WordTag tag;
  return hn::AllTrue(tag, hn::Eq(hn::And(pieces, hn::Set(tag, kOutsideTable)), hn::Zero(tag)));
}

// A value for each GateFactor.
struct Factors {
  Floats gain_m, keep_m, gain_h, keep_h;
};

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3

// Two registers hold a coefficient of every piece, and one instruction picks from both. A loop that
// makes this first keeps the whole table in registers.
struct HeldTable {
  HWY_INLINE explicit HeldTable(const GateTable& table) {
#pragma GCC unroll 24
    for (int i = 0; i < 24; ++i)
      halves[i] = Get(table.by_factor[i / 6][i / 2 % 3] + i % 2 * kLanes);
  }
  Floats halves[24];
};

HWY_INLINE Factors Coefficients(const HeldTable& table, const uint32_t* pieces, int power) {
  const Words indices = hn::Load(WordTag(), pieces);
  const auto pick = [&](GateFactor factor) HWY_ATTR {
    const int low = 6 * factor + 2 * power;
    return Floats{
        _mm512_permutex2var_ps(table.halves[low].raw, indices.raw, table.halves[low + 1].raw)};
  };
  return {pick(kGainM), pick(kKeepM), pick(kGainH), pick(kKeepH)};
}

#elif HWY_TARGET == HWY_SCALAR

using HeldTable = std::reference_wrapper<const GateTable>;

HWY_INLINE Factors Coefficients(HeldTable table, const uint32_t* pieces, int power) {
  const float* row = table.get().by_piece[*pieces % GateTable::kPieces][power];
  return {All(row[kGainM]), All(row[kKeepM]), All(row[kGainH]), All(row[kKeepH])};
}

#else

using HeldTable = std::reference_wrapper<const GateTable>;

// Loads each lane's four coefficients together and transposes them, which beats gathering.
HWY_INLINE Factors Coefficients(HeldTable table, const uint32_t* pieces, int power) {
  const FloatTag tag;
  const auto of_lane = [&](int lane) HWY_ATTR {
    return hn::Load(hn::FixedTag<float, 4>(),
                    table.get().by_piece[pieces[lane] % GateTable::kPieces][power]);
  };
#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
  const auto row = [&](int lane)
                       HWY_ATTR { return hn::Combine(tag, of_lane(lane + 4), of_lane(lane)); };
#else
  const auto row = of_lane;
#endif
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

HWY_INLINE Factors Horner(const Factors& sum, Floats u, const Factors& next) {
  return {hn::MulAdd(sum.gain_m, u, next.gain_m), hn::MulAdd(sum.keep_m, u, next.keep_m),
          hn::MulAdd(sum.gain_h, u, next.gain_h), hn::MulAdd(sum.keep_h, u, next.keep_h)};
}

// Right for the lanes that are inside the table.
HWY_INLINE Factors LookUp(const HeldTable& table, const uint32_t* pieces, Floats u) {
  return Horner(Horner(Coefficients(table, pieces, 2), u, Coefficients(table, pieces, 1)), u,
                Coefficients(table, pieces, 0));
}

// Right for all lanes, and the same as LookUp for those inside. `farthest` rises to the largest |u|
// met outside.
HWY_INLINE Factors LookUpOrCompute(const GateTable& table, const uint32_t* pieces, Floats u,
                                   float& farthest) {
  const Factors inside = LookUp(HeldTable(table), pieces, u);
  if (HWY_LIKELY(AllInTable(hn::Load(WordTag(), pieces)))) return inside;
  HWY_ALIGN float voltages[kLanes];
  HWY_ALIGN float factors[kGateFactors][kLanes];
  Put(u, voltages);
  Put(inside.gain_m, factors[kGainM]);
  Put(inside.keep_m, factors[kKeepM]);
  Put(inside.gain_h, factors[kGainH]);
  Put(inside.keep_h, factors[kKeepH]);
  for (size_t lane = 0; lane < kLanes; ++lane) {
    if ((pieces[lane] & kOutsideTable) == 0) continue;
    const float distance = std::abs(voltages[lane]);
    if (std::isnan(distance) || distance > farthest) farthest = distance;
    const std::array<float, kGateFactors> exact = table.Exact(voltages[lane]);
    for (int factor = 0; factor < kGateFactors; ++factor) factors[factor][lane] = exact[factor];
  }
  return {Get(factors[kGainM]), Get(factors[kKeepM]), Get(factors[kGainH]), Get(factors[kKeepH])};
}

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_GATE_LOOKUP_INL_H_
