#include "heminode/response/spike_transform.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "heminode/numerics/fft.h"
#include "heminode/numerics/portable_math.h"
#include "heminode/response/special_functions.h"

namespace heminode::internal {
namespace {

// A real and an imaginary part. GCC and Clang keep it in one register.
using ComplexPair = double __attribute__((vector_size(16)));

// One spike's term x obeys x(k + 1) = 2 cos(angle) x(k) - x(k - 1).
struct SpikeTerm {
  ComplexPair previous = {};
  ComplexPair current = {};
  ComplexPair factor = {};
};

SpikeTerm FirstTerm(double turns) {
  const std::complex<double> z = UnitPhasor(-turns);
  const double factor = 2 * z.real();
  const ComplexPair previous = {1 - z.real(), -z.imag()};
  const ComplexPair before = {z.real() - 1, -z.imag()};
  return {previous, factor * previous - before, ComplexPair{factor, factor}};
}

ComplexPair NextTerm(SpikeTerm& term) {
  const ComplexPair current = term.current;
  term.current = term.factor * current - term.previous;
  term.previous = current;
  return current;
}

// Its cost is the number of spikes times the number of points.
void TransformDirectly(std::span<const double> spikes_ms, double window_ms,
                       std::span<std::complex<double>> transform) {
  std::ranges::fill(transform, 0);
  // Several spikes at a time, since each one's recurrence must wait for its last result.
  constexpr size_t kTogether = 5;
  for (size_t first = 0; first < spikes_ms.size(); first += kTogether) {
    std::array<SpikeTerm, kTogether> terms = {};
    for (size_t i = 0; i < kTogether && first + i < spikes_ms.size(); ++i) {
      terms[i] = FirstTerm(spikes_ms[first + i] / window_ms);
    }
    auto [a, b, c, d, e] = terms;
    for (std::complex<double>& total : transform) {
      const ComplexPair sum =
          (NextTerm(a) + NextTerm(b)) + (NextTerm(c) + NextTerm(d)) + NextTerm(e);
      total += std::complex<double>(sum[0], sum[1]);
    }
  }
}

}  // namespace

// A non-uniform FFT. Each spike is spread over a grid as a Gaussian, and the grid's transform is
// divided by the Gaussian's. Each lane gives a quarter of the points, shifted to lie around 0.
class SpikeTransform::Gridded {
 public:
  explicit Gridded(size_t points)
      : in_lane_((points + FourComplex::kLanes - 1) / FourComplex::kLanes),
        grid_(std::bit_ceil(2 * in_lane_)),
        spectrum_(grid_.size()),
        fft_(grid_.size(), Fft::Direction::kForward) {
    for (size_t i = 0; i < in_lane_; ++i) {
      const double turns = (static_cast<double>(i) - Middle()) / static_cast<double>(grid_.size());
      const double two_pi_variance = 2 * std::numbers::pi * kVariance;
      corrections_.push_back(Exp(two_pi_variance * std::numbers::pi * turns * turns) /
                             std::sqrt(two_pi_variance));
    }
  }

  void Transform(std::span<const double> spikes_ms, double window_ms,
                 std::span<std::complex<double>> transform) {
    std::ranges::fill(grid_, FourComplex());
    for (const double time_ms : spikes_ms) Spread(time_ms / window_ms);
    fft_.Transform(grid_, spectrum_);
    for (size_t i = 0; i < in_lane_; ++i) {
      const FourComplex value = spectrum_[(i - in_lane_ / 2) & (grid_.size() - 1)];
      for (size_t lane = 0, point = i; point < transform.size(); ++lane, point += in_lane_) {
        transform[point] = {corrections_[i] * value.real[lane], corrections_[i] * value.imag[lane]};
      }
    }
  }

 private:
  // Of the Gaussian, in cells. They keep both aliasing and truncation near 1e-6.
  static constexpr double kVariance = 1.4;
  static constexpr int kReach = 7;

  double Middle() const { return std::floor(static_cast<double>(in_lane_) / 2); }

  void Spread(double turns) {
    std::complex<double> term = (1.0 - UnitPhasor(-turns)) * UnitPhasor(-turns * (1 + Middle()));
    const std::complex<double> next_lane = UnitPhasor(-turns * static_cast<double>(in_lane_));
    FourComplex terms;
    for (size_t lane = 0; lane < FourComplex::kLanes; ++lane, term *= next_lane) {
      terms.real[lane] = static_cast<float>(term.real());
      terms.imag[lane] = static_cast<float>(term.imag());
    }
    const double place = turns * static_cast<double>(grid_.size());
    const auto first = static_cast<int64_t>(place) - kReach + 1;
    const double distance = static_cast<double>(first) - place;
    double weight = Exp(-distance * distance / (2 * kVariance));
    double ratio = Exp(-(distance + 0.5) / kVariance);
    for (int i = 0; i < 2 * kReach; ++i) {
      FourComplex& cell = grid_[(first + i) & (grid_.size() - 1)];
      cell = cell + terms * static_cast<float>(weight);
      weight *= ratio;
      ratio *= ratio_change_;
    }
  }

  const double ratio_change_ = Exp(-1 / kVariance);
  size_t in_lane_;
  std::vector<FourComplex> grid_;
  std::vector<FourComplex> spectrum_;
  Fft fft_;
  std::vector<double> corrections_;
};

SpikeTransform::SpikeTransform(size_t points, double window_ms)
    : window_ms_(window_ms), result_(points) {}
SpikeTransform::SpikeTransform(SpikeTransform&&) noexcept = default;
SpikeTransform& SpikeTransform::operator=(SpikeTransform&&) noexcept = default;
SpikeTransform::~SpikeTransform() = default;

std::span<const std::complex<double>> SpikeTransform::Of(std::span<const double> spikes_ms) {
  // The FFT's cost is in units of one step of a spike's recurrence.
  if (spikes_ms.size() * result_.size() <= 150 * spikes_ms.size() + 20 * result_.size()) {
    TransformDirectly(spikes_ms, window_ms_, result_);
  } else {
    if (!gridded_) gridded_ = std::make_unique<Gridded>(result_.size());
    gridded_->Transform(spikes_ms, window_ms_, result_);
  }
  return result_;
}

}  // namespace heminode::internal
