#ifndef HEMINODE_SERVER_QUEUE_PROGRESS_RATE_H_
#define HEMINODE_SERVER_QUEUE_PROGRESS_RATE_H_

#include <optional>

#include "absl/time/time.h"

namespace heminode::server {

// The expected core time that a job has completed per second, over the last ten to twenty seconds.
// This reflects both the machine's speed and the job's share of it. Times are from SteadyTime.
class ProgressRate {
 public:
  // The first call starts the clock.
  void Add(double expected_core_s, absl::Duration now) {
    if (!newer_ || IsStalled(now)) older_ = newer_.emplace(Mark{now, total_expected_core_s_});
    total_expected_core_s_ += expected_core_s;
    if (now - newer_->time < kWindow) return;
    older_ = *newer_;
    newer_ = {now, total_expected_core_s_};
  }

  // The wall time needed for this much more work. Absent for a job that has only just started, or
  // that gets no cores.
  std::optional<double> SecondsFor(double expected_core_s, absl::Duration now) const {
    const absl::Duration elapsed = now - older_.time;
    const double gain_s = total_expected_core_s_ - older_.expected_core_s;
    if (!newer_ || IsStalled(now) || elapsed < kMinElapsed || gain_s <= 0) return std::nullopt;
    return expected_core_s / gain_s * absl::ToDoubleSeconds(elapsed);
  }

 private:
  static constexpr absl::Duration kWindow = absl::Seconds(10);
  static constexpr absl::Duration kMinElapsed = absl::Milliseconds(150);

  struct Mark {
    absl::Duration time;
    double expected_core_s = 0;
  };

  bool IsStalled(absl::Duration now) const { return now - newer_->time > 3 * kWindow; }

  double total_expected_core_s_ = 0;
  Mark older_;
  std::optional<Mark> newer_;
};

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_QUEUE_PROGRESS_RATE_H_
