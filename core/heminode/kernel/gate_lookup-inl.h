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

// Stores a vector's pieces in the form that LookUp reads. All must be inside the table.
HWY_INLINE void PutPieces(Words pieces, uint32_t* to) {
#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2
  // Lanes 0 to 3 pair with lanes 4 to 7. Each pair gets its offset in bytes into `by_pair`.
  constexpr int kFirstShift = std::countr_zero(sizeof(GateTable::Pair));
  constexpr int kSecondShift = std::countr_zero(sizeof(GateTable::Pair) * GateTable::kPieces);
  const hn::Half<WordTag> half;
  static_assert(std::bit_cast<uint32_t>(GateTable::kRounder) << kFirstShift == 0);
  const Words shifted = hn::Shl(
      pieces, hn::Combine(WordTag(), hn::Set(half, kSecondShift), hn::Set(half, kFirstShift)));
  hn::Store(hn::Or(hn::LowerHalf(half, shifted), hn::UpperHalf(half, shifted)), half, to);
#else
  hn::Store(pieces, WordTag(), to);
#endif
}

// A value for each GateFactor.
struct Factors {
  Floats gain_m, keep_m, gain_h, keep_h;
};

HWY_INLINE Floats Quadratic(Floats u, Floats constant, Floats linear, Floats square) {
  return hn::MulAdd(hn::MulAdd(square, u, linear), u, constant);
}

// Each target defines a LoadedTable, which is built once before a loop, and a LookUp, which is
// valid for the lanes that are inside the table.

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3

// Two registers hold a coefficient of every piece, and one instruction picks from both.
struct LoadedTable {
  HWY_INLINE explicit LoadedTable(const GateTable& table) {
#pragma GCC unroll 24
    for (int i = 0; i < 24; ++i)
      halves[i] = Get(table.by_factor[i / 6][i / 2 % 3] + i % 2 * kLanes);
  }
  Floats halves[24];
};

HWY_INLINE Factors LookUp(const LoadedTable& table, const uint32_t* pieces, const float* voltages) {
  const Words indices = hn::Load(WordTag(), pieces);
  const auto pick = [&](int low) HWY_ATTR {
    return Floats{
        _mm512_permutex2var_ps(table.halves[low].raw, indices.raw, table.halves[low + 1].raw)};
  };
  const Floats u = Get(voltages);
  const auto of = [&](int factor) HWY_ATTR {
    return Quadratic(u, pick(6 * factor), pick(6 * factor + 2), pick(6 * factor + 4));
  };
  return {of(kGainM), of(kKeepM), of(kGainH), of(kKeepH)};
}

#elif HWY_TARGET == HWY_SCALAR

using LoadedTable = std::reference_wrapper<const GateTable>;

HWY_INLINE Factors LookUp(LoadedTable table, const uint32_t* pieces, const float* voltages) {
  const auto& powers = table.get().by_piece[*pieces % GateTable::kPieces];
  const auto of = [&](int factor) {
    return Quadratic(Get(voltages), All(powers[0][factor]), All(powers[1][factor]),
                     All(powers[2][factor]));
  };
  return {of(kGainM), of(kKeepM), of(kGainH), of(kKeepH)};
}

#else

// Takes the four factors of lanes 0 to 3, and in the upper halves those of lanes 4 to 7. Computing
// each lane's factors together and then transposing them is faster than a gather.
HWY_INLINE Factors Transposed(Floats lane_0, Floats lane_1, Floats lane_2, Floats lane_3) {
  const FloatTag tag;
  const hn::Repartition<uint64_t, FloatTag> pairs;
  const auto m_01 = hn::BitCast(pairs, hn::InterleaveLower(tag, lane_0, lane_1));
  const auto m_23 = hn::BitCast(pairs, hn::InterleaveLower(tag, lane_2, lane_3));
  const auto h_01 = hn::BitCast(pairs, hn::InterleaveUpper(tag, lane_0, lane_1));
  const auto h_23 = hn::BitCast(pairs, hn::InterleaveUpper(tag, lane_2, lane_3));
  return {hn::BitCast(tag, hn::InterleaveLower(pairs, m_01, m_23)),
          hn::BitCast(tag, hn::InterleaveUpper(pairs, m_01, m_23)),
          hn::BitCast(tag, hn::InterleaveLower(pairs, h_01, h_23)),
          hn::BitCast(tag, hn::InterleaveUpper(pairs, h_01, h_23))};
}

#if HWY_ARCH_X86 && HWY_TARGET == HWY_AVX2

struct LoadedTable {
  explicit LoadedTable(const GateTable& table)
      : pairs(reinterpret_cast<const char*>(table.by_pair.data())) {}
  const char* pairs;
};

// One load fetches a power's coefficients for two lanes.
HWY_INLINE Factors LookUp(LoadedTable table, const uint32_t* pieces, const float* voltages) {
  const auto of = [&](int lane, Floats u) HWY_ATTR {
    const auto& powers =
        reinterpret_cast<const GateTable::Pair*>(table.pairs + pieces[lane])->powers;
    return Quadratic(u, Get(powers[0]), Get(powers[1]), Get(powers[2]));
  };
  const Floats u = Get(voltages);
  return Transposed(of(0, hn::Broadcast<0>(u)), of(1, hn::Broadcast<1>(u)),
                    of(2, hn::Broadcast<2>(u)), of(3, hn::Broadcast<3>(u)));
}

#else

using LoadedTable = std::reference_wrapper<const GateTable>;

HWY_INLINE Factors LookUp(LoadedTable table, const uint32_t* pieces, const float* voltages) {
  const auto of = [&](int lane) HWY_ATTR {
    const auto& powers = table.get().by_piece[pieces[lane] % GateTable::kPieces];
    return Quadratic(All(voltages[lane]), Get(powers[0]), Get(powers[1]), Get(powers[2]));
  };
  return Transposed(of(0), of(1), of(2), of(3));
}

#endif
#endif

// Valid for all lanes, and equal to LookUp for those inside the table. Raises each lane's
// `farthest` to the largest |u| seen outside it.
HWY_INLINE Factors LookUpOrCompute(const GateTable& table, const float* voltages, float* farthest) {
  const Words whole_pieces = PiecesOf(table.narrow, table.wide, Get(voltages));
  HWY_ALIGN uint32_t pieces[kLanes];
  PutPieces(hn::And(whole_pieces, hn::Set(WordTag(), GateTable::kPieces - 1)), pieces);
  const Factors inside = LookUp(LoadedTable(table), pieces, voltages);
  if (HWY_LIKELY(AllInTable(whole_pieces))) return inside;
  HWY_ALIGN uint32_t piece_of[kLanes];
  hn::Store(whole_pieces, WordTag(), piece_of);
  HWY_ALIGN float factors[kGateFactors][kLanes];
  Put(inside.gain_m, factors[kGainM]);
  Put(inside.keep_m, factors[kKeepM]);
  Put(inside.gain_h, factors[kGainH]);
  Put(inside.keep_h, factors[kKeepH]);
  for (size_t lane = 0; lane < kLanes; ++lane) {
    if ((piece_of[lane] & kOutsideTable) == 0) continue;
    const float distance = std::abs(voltages[lane]);
    if (std::isnan(distance) || distance > farthest[lane]) farthest[lane] = distance;
    const std::array<float, kGateFactors> exact = table.Exact(voltages[lane]);
    for (int factor = 0; factor < kGateFactors; ++factor) factors[factor][lane] = exact[factor];
  }
  return {Get(factors[kGainM]), Get(factors[kKeepM]), Get(factors[kGainH]), Get(factors[kKeepH])};
}

}  // namespace heminode::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // HEMINODE_KERNEL_GATE_LOOKUP_INL_H_
