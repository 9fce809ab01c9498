#include "heminode/run/voltage_sampler.h"

#include <algorithm>

namespace heminode::internal {

VoltageSampler::VoltageSampler(size_t columns, double start_voltage, double first_step,
                               double interval_steps, int64_t samples)
    : first_step_(first_step),
      interval_steps_(interval_steps),
      samples_(samples),
      last_row_(columns, static_cast<float>(start_voltage)) {}

void VoltageSampler::Add(const float* rows, int64_t steps_before, int32_t steps) {
  const size_t columns = last_row_.size();
  if (columns == 0 || steps == 0) return;
  const auto row_at = [&](int64_t step) {
    return step == steps_before ? last_row_.data() : rows + (step - steps_before - 1) * columns;
  };
  for (; next_sample_ < samples_; ++next_sample_) {
    const double time = first_step_ + static_cast<double>(next_sample_) * interval_steps_;
    const auto step = static_cast<int64_t>(time);
    if (step >= steps_before + steps) break;
    const double fraction = time - static_cast<double>(step);
    const float* before = row_at(step);
    const float* after = row_at(step + 1);
    for (size_t i = 0; i < columns; ++i) {
      held_.push_back(static_cast<float>(before[i] + fraction * (after[i] - before[i])));
    }
  }
  std::copy_n(row_at(steps_before + steps), columns, last_row_.begin());
}

void VoltageSampler::Save(std::string& bytes) const {
  AppendBytes(bytes, next_sample_);
  AppendAllBytes(bytes, last_row_);
}

void VoltageSampler::Load(ByteReader& reader) {
  reader.Read(next_sample_);
  reader.ReadAll(last_row_);
}

}  // namespace heminode::internal
