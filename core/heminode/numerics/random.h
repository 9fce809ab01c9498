#ifndef HEMINODE_NUMERICS_RANDOM_H_
#define HEMINODE_NUMERICS_RANDOM_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "heminode/numerics/bytes.h"

namespace heminode::internal {

// Seeds that are the same on every machine. Different arguments give unrelated seeds.
uint64_t SeedFrom(std::string_view bytes);
uint64_t SeedFrom(uint64_t seed, uint64_t index);

// SplitMix64. Unlike the standard library's distributions, it draws the same numbers everywhere.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  uint64_t Bits();
  // In (0, 1).
  double Uniform();
  double Gaussian();

  void Save(std::string& bytes) const { AppendBytes(bytes, state_, spare_); }
  void Load(ByteReader& reader) { reader.Read(state_, spare_); }

 private:
  uint64_t state_;
  double spare_ = 0;  // Gaussians come in pairs. 0 means that none is waiting.
};

}  // namespace heminode::internal

#endif  // HEMINODE_NUMERICS_RANDOM_H_
