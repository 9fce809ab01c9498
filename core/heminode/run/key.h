#ifndef HEMINODE_RUN_KEY_H_
#define HEMINODE_RUN_KEY_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "heminode/numerics/bytes.h"

namespace heminode::internal {

// Adds a parameter that version 0.1 did not have to a cache key, unless it has the value that
// earlier versions implied. Noise is seeded from the key, so any other way would change every
// result. Call it after the key's compartments, and never change a name or the order of the calls.
inline void AppendLaterParameter(std::string& key, std::string_view name, double value,
                                 double implied) {
  if (value == implied) return;
  constexpr int32_t kNotAParent = -2;  // So these bytes cannot be taken for another compartment.
  AppendBytes(key, kNotAParent);
  key.append(name).push_back('\0');
  AppendBytes(key, value + 0);  // Adding 0 turns -0 into 0.
}

}  // namespace heminode::internal

#endif  // HEMINODE_RUN_KEY_H_
