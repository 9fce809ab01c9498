#ifndef HEMINODE_RUN_SILENCE_H_
#define HEMINODE_RUN_SILENCE_H_

#include <cstdint>
#include <limits>
#include <string>

#include "heminode/numerics/bytes.h"
#include "heminode/run/unit.h"
#include "heminode/statistics/firing.h"

namespace heminode::internal {

// Follows the root's voltage in a batch that has had no spike, to say why it had none.
class SilenceWatcher {
 public:
  // Takes rows of root voltages, `row_length` apart. The first is at step `first_step`.
  void Add(const float* rows, int32_t steps, int32_t row_length, int32_t lanes, int64_t first_step);
  // kNone if nothing was added.
  ZeroRateReason Explain(const Unit& unit) const;

  void Save(std::string& bytes) const { AppendBytes(bytes, lowest_, highest_, sum_, samples_); }
  void Load(ByteReader& reader) { reader.Read(lowest_, highest_, sum_, samples_); }

 private:
  // Over all lanes, in mV.
  float lowest_ = std::numeric_limits<float>::max();
  float highest_ = std::numeric_limits<float>::lowest();
  // For the mean, from the first lane.
  double sum_ = 0;
  int64_t samples_ = 0;
};

}  // namespace heminode::internal

#endif  // HEMINODE_RUN_SILENCE_H_
