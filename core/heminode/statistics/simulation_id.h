#ifndef HEMINODE_STATISTICS_SIMULATION_ID_H_
#define HEMINODE_STATISTICS_SIMULATION_ID_H_

#include <cstdint>

#include "absl/hash/hash.h"
#include "heminode/statistics/firing.h"
#include "heminode/tree/tree.h"

namespace heminode::internal {

// Tells which rows come from one simulation, and so share its noise, without remaking their keys:
// they agree in size and in every bit. Two simulations agree so only if they have hardly a spike or
// no noise, and counting those as one can only widen the error.
inline uint64_t SimulationId(const TreeSize& size, const Firing& firing) {
  return absl::HashOf(size.leaves, size.nodes, firing.spikes, firing.rate_hz,
                      firing.rate_se_hz.value_or(-1), firing.cv.value_or(-1));
}

}  // namespace heminode::internal

#endif  // HEMINODE_STATISTICS_SIMULATION_ID_H_
