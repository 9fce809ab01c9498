#ifndef HEMINODE_RUN_VOLTAGE_SAMPLER_H_
#define HEMINODE_RUN_VOLTAGE_SAMPLER_H_

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "heminode/numerics/bytes.h"

namespace heminode::internal {

// Turns a row of voltages for each step into a row for each sample, by linear interpolation.
class VoltageSampler {
 public:
  // Times are in steps. The voltages are all `start_voltage` at step 0.
  VoltageSampler(size_t columns, double start_voltage, double first_step, double interval_steps,
                 int64_t samples);

  // `rows` are for the `steps` steps that follow step `steps_before`.
  void Add(const float* rows, int64_t steps_before, int32_t steps);
  size_t held() const { return held_.size(); }
  std::vector<float> Take() { return std::exchange(held_, {}); }

  void Save(std::string& bytes) const;
  void Load(ByteReader& reader);

 private:
  double first_step_;
  double interval_steps_;
  int64_t samples_;
  int64_t next_sample_ = 0;
  std::vector<float> last_row_;
  std::vector<float> held_;
};

}  // namespace heminode::internal

#endif  // HEMINODE_RUN_VOLTAGE_SAMPLER_H_
