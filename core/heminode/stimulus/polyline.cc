#include "heminode/stimulus/polyline.h"

#include <algorithm>
#include <cmath>

namespace heminode::internal {
namespace {

// The mean and variance over time of straight pieces.
class LineMoments {
 public:
  void Add(double length, double from, double to) {
    if (length_ == 0) origin_ = from;
    const double middle = (from + to) / 2 - origin_;
    length_ += length;
    sum_ += length * middle;
    squares_ += length * (middle * middle + (to - from) * (to - from) / 12);
  }
  // The variance times the length.
  double Scatter() const { return length_ > 0 ? squares_ - sum_ * sum_ / length_ : 0; }

 private:
  double origin_ = 0;
  double length_ = 0;
  double sum_ = 0;
  double squares_ = 0;
};

}  // namespace

Polyline::Polyline(const Stimulus& stimulus) : amplitude_(stimulus.amplitude) {
  if (stimulus.kind == StimulusKind::kWaveform) {
    waveform_ = stimulus.waveform;
    return;
  }
  const double top_ms =
      stimulus.onset_ms + (stimulus.kind == StimulusKind::kRamp ? stimulus.rise_ms : 0);
  times_ms_ = {stimulus.onset_ms, top_ms, top_ms + stimulus.hold_ms, top_ms + stimulus.hold_ms};
}

size_t Polyline::After(double time_ms) const {
  const std::span<const double> t = times();
  return std::upper_bound(t.begin(), t.end(), time_ms) - t.begin();
}

inline double Polyline::OnLine(size_t next, double time_ms) const {
  const std::span<const double> t = times();
  const std::span<const double> v = values();
  if (next == 0) return v.front();
  if (next == v.size() || v[next] == v[next - 1]) return v[next - 1];
  return v[next - 1] +
         (v[next] - v[next - 1]) * ((time_ms - t[next - 1]) / (t[next] - t[next - 1]));
}

template <typename Use>
void Polyline::ForEachPiece(double start_ms, double end_ms, size_t& next, Use use) const {
  const std::span<const double> t = times();
  for (; next < t.size() && t[next] < end_ms; ++next) {
    if (t[next] <= start_ms) continue;
    use(start_ms, t[next], next);
    start_ms = t[next];
  }
  use(start_ms, end_ms, next);
}

double Polyline::At(double time_ms) const {
  return amplitude_ * OnLine(After(time_ms), time_ms) + 0;  // Adding 0 turns -0 into 0.
}

void Polyline::StepMeans(double dt_ms, double discard_ms, int64_t first_step,
                         std::span<float> means) const {
  const auto start_of = [&](int64_t step) {
    return static_cast<double>(step) * dt_ms - discard_ms;
  };
  const std::span<const double> t = times();
  size_t next = After(start_of(first_step));
  for (float& mean : means) {
    const double start_ms = start_of(first_step);
    const double end_ms = start_of(++first_step);
    while (next < t.size() && t[next] <= start_ms) ++next;
    if (next == t.size() || t[next] >= end_ms) {
      mean = static_cast<float>(amplitude_ * OnLine(next, (start_ms + end_ms) / 2));
      continue;
    }
    double area = 0;
    ForEachPiece(start_ms, end_ms, next, [&](double from_ms, double to_ms, size_t line) {
      area += (to_ms - from_ms) * OnLine(line, (from_ms + to_ms) / 2);
    });
    mean = static_cast<float>(amplitude_ * area / (end_ms - start_ms));
  }
}

double Polyline::ShareLostAt(double dt_ms) const {
  const std::span<const double> t = times();
  const auto scatter = [this](double start_ms, double end_ms, size_t& next) {
    LineMoments moments;
    ForEachPiece(start_ms, end_ms, next, [&](double from_ms, double to_ms, size_t line) {
      moments.Add(to_ms - from_ms, OnLine(line, from_ms), OnLine(line, to_ms));
    });
    return moments.Scatter();
  };
  size_t next = 0;
  const double whole = scatter(t.front(), t.back(), next);
  if (!(whole > 0)) return 0;
  double lost = 0;
  next = 0;
  for (double step = 0; t.front() + step * dt_ms < t.back();) {
    const double start_ms = t.front() + step * dt_ms;
    while (t[next] <= start_ms) ++next;
    // Steps that lie on one line all lose the same.
    const double alike = std::max(1.0, std::floor((t[next] - start_ms) / dt_ms));
    lost += alike * scatter(start_ms, std::min(start_ms + dt_ms, t.back()), next);
    step += alike;
  }
  return lost / whole;
}

}  // namespace heminode::internal
