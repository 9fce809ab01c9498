#ifndef HEMINODE_STATISTICS_TALLY_H_
#define HEMINODE_STATISTICS_TALLY_H_

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "heminode/statistics/firing.h"

namespace heminode::internal {

// Sums over trials, from which the firing statistics follow. Its size is fixed.
class Tally {
 public:
  // Floating-point sums depend on their order, so merge batches in the order of their index.
  void Merge(const Tally& other);
  Firing Estimate() const;

  // A few hundred bytes, the same on every machine. They belong to one engine version, so store the
  // Firing of anything that must outlive it.
  std::string Encode() const;
  static absl::StatusOr<Tally> Decode(std::string_view bytes);

  friend bool operator==(const Tally&, const Tally&) = default;

 private:
  friend class TrialTally;
  std::array<double, 32> sums_ = {};
};

}  // namespace heminode::internal

#endif  // HEMINODE_STATISTICS_TALLY_H_
