#ifndef HEMINODE_STIMULUS_POLYLINE_H_
#define HEMINODE_STIMULUS_POLYLINE_H_

#include <array>
#include <memory>
#include <span>

#include "heminode/model/stimulus.h"

namespace heminode::internal {

// The s(t) of a step, a ramp or a waveform: points joined by lines, and constant beyond both ends.
// Two points at one time make a jump, and the later one holds at that time.
class Polyline {
 public:
  explicit Polyline(const Stimulus& stimulus);

  double At(double time_ms) const;
  // The exact mean over each of consecutive steps. Step n begins at n `dt_ms` - `discard_ms`.
  void StepMeans(double dt_ms, double discard_ms, int64_t first_step, std::span<float> means) const;
  // The share of the variance between the first and last points that is lost when each step takes
  // its mean. For a sine it is (2π f dt)² / 12.
  double ShareLostAt(double dt_ms) const;

 private:
  std::span<const double> times() const { return waveform_ ? waveform_->times_ms() : times_ms_; }
  std::span<const double> values() const { return waveform_ ? waveform_->values() : values_; }
  // The index of the first point after a time.
  size_t After(double time_ms) const;
  // The value before scaling, on the line that ends at point `next`.
  double OnLine(size_t next, double time_ms) const;
  // Calls `use` with the start, end and `next` of each straight piece from `start_ms` to `end_ms`.
  // `next` must not be beyond After(start_ms), and is moved along.
  template <typename Use>
  void ForEachPiece(double start_ms, double end_ms, size_t& next, Use use) const;

  double amplitude_;
  std::shared_ptr<const Waveform> waveform_;
  // Without a waveform.
  std::array<double, 4> times_ms_ = {};
  std::array<double, 4> values_ = {0, 1, 1, 0};
};

}  // namespace heminode::internal

#endif  // HEMINODE_STIMULUS_POLYLINE_H_
