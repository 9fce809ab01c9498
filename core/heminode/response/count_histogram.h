#ifndef HEMINODE_RESPONSE_COUNT_HISTOGRAM_H_
#define HEMINODE_RESPONSE_COUNT_HISTOGRAM_H_

#include <compare>
#include <cstdint>
#include <map>
#include <string>

#include "heminode/numerics/bytes.h"

namespace heminode::internal {

// The joint histogram of the spike count and a standard Gaussian stimulus. Its cells are far too
// narrow to lose information, and only those that are occupied take space. Its size is limited by
// the number of cells times the range of the counts, however many trials it holds.
class CountHistogram {
 public:
  static constexpr int32_t kCellsPerSd = 512;
  static constexpr int32_t kLastCell = 8 * kCellsPerSd;

  struct Key {
    int64_t spikes;
    int32_t cell;  // It is centred on the stimulus cell / kCellsPerSd.

    friend auto operator<=>(const Key&, const Key&) = default;
  };

  void Add(double stimulus, int64_t spikes);
  void Merge(const CountHistogram& other);

  // The number of trials in each occupied cell.
  const std::map<Key, int64_t>& cells() const { return cells_; }

  void Save(std::string& bytes) const;
  // Only while it is empty. The cells must add up to these totals.
  [[nodiscard]] bool Load(ByteReader& reader, int64_t trials, double spikes);

 private:
  std::map<Key, int64_t> cells_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_COUNT_HISTOGRAM_H_
