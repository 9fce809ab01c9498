#include "heminode/numerics/random.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "heminode/numerics/portable_math.h"

namespace heminode::internal {

uint64_t SeedFrom(uint64_t seed, uint64_t index) {
  return Random(Random(seed).Bits() ^ index).Bits();
}

uint64_t SeedFrom(std::string_view bytes) {
  uint64_t seed = bytes.size();
  for (size_t start = 0; start < bytes.size(); start += sizeof(uint64_t)) {
    uint64_t word = 0;
    std::memcpy(&word, bytes.data() + start, std::min(sizeof word, bytes.size() - start));
    seed = SeedFrom(seed, word);
  }
  return seed;
}

uint64_t Random::Bits() {
  uint64_t bits = state_ += 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

double Random::Uniform() { return (static_cast<double>(Bits() >> 12) + 0.5) * 0x1p-52; }

// Marsaglia's polar method.
double Random::Gaussian() {
  if (spare_ != 0) return std::exchange(spare_, 0);
  while (true) {
    const double x = 2 * Uniform() - 1;
    const double y = 2 * Uniform() - 1;
    const double square = x * x + y * y;
    if (square >= 1) continue;
    const double scale = std::sqrt(-2 * Log(square) / square);
    spare_ = y * scale;
    return x * scale;
  }
}

}  // namespace heminode::internal
