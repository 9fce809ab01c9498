#ifndef HEMINODE_RESPONSE_SPIKE_TRANSFORM_H_
#define HEMINODE_RESPONSE_SPIKE_TRANSFORM_H_

#include <complex>
#include <memory>
#include <span>
#include <vector>

namespace heminode::internal {

// The Fourier transform of a trial's spikes, at the times t, with the taper 2i sin(pi t / window).
// Point j is at the frequency (j + 1.5) / window. It equals the plain transform at harmonic j + 1,
// minus that at harmonic j + 2. For one thread at a time.
class SpikeTransform {
 public:
  SpikeTransform(size_t points, double window_ms);
  SpikeTransform(SpikeTransform&&) noexcept;
  SpikeTransform& operator=(SpikeTransform&&) noexcept;
  ~SpikeTransform();

  // The result is valid until the next call. The FFT has single precision, and
  // each spike's term is within 1e-4.
  std::span<const std::complex<double>> Of(std::span<const double> spikes_ms);

 private:
  class Gridded;

  double window_ms_;
  std::vector<std::complex<double>> result_;
  std::unique_ptr<Gridded> gridded_;  // Made when it is first needed.
};

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_SPIKE_TRANSFORM_H_
