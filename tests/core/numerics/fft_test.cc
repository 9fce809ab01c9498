#include "heminode/numerics/fft.h"

#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>

namespace heminode::internal {
namespace {

// Multiples of 1/1024 in [-1, 1), which are the same with every standard library.
std::vector<FourComplex> RandomSequences(size_t size) {
  std::mt19937 random(size);
  const auto draw = [&] { return static_cast<float>(random() % 2048) / 1024 - 1; };
  std::vector<FourComplex> sequences(size);
  for (FourComplex& point : sequences) {
    for (size_t lane = 0; lane < FourComplex::kLanes; ++lane) {
      point.real[lane] = draw();
      point.imag[lane] = draw();
    }
  }
  return sequences;
}

std::vector<FourComplex> Transformed(const std::vector<FourComplex>& in, Fft::Direction direction) {
  std::vector<FourComplex> out(in.size());
  Fft(in.size(), direction).Transform(in, out);
  return out;
}

TEST(FftTest, MatchesTheDefinition) {
  for (const size_t size : {1, 2, 3, 4, 5, 6, 8, 10, 45, 48, 160, 256}) {
    for (const Fft::Direction direction : {Fft::Direction::kForward, Fft::Direction::kInverse}) {
      const std::vector<FourComplex> in = RandomSequences(size);
      const std::vector<FourComplex> out = Transformed(in, direction);
      const double step = (direction == Fft::Direction::kInverse ? 2 : -2) * std::numbers::pi /
                          static_cast<double>(size);
      double squared_error = 0;
      double squared_norm = 0;
      for (size_t lane = 0; lane < FourComplex::kLanes; ++lane) {
        for (size_t k = 0; k < size; ++k) {
          std::complex<double> exact = 0;
          for (size_t j = 0; j < size; ++j) {
            exact += std::complex<double>(in[j].real[lane], in[j].imag[lane]) *
                     std::polar(1.0, step * static_cast<double>(j * k % size));
          }
          squared_error +=
              std::norm(std::complex<double>(out[k].real[lane], out[k].imag[lane]) - exact);
          squared_norm += std::norm(exact);
        }
      }
      // Each stage adds the error of an angle below 2π that was rounded twice, and at most six
      // roundings of its own. There are at most log2(size) stages.
      const double bound = (4 * std::numbers::pi + 6) * 0x1p-24 * std::log2(size);
      EXPECT_LE(std::sqrt(squared_error / squared_norm), bound) << size;
    }
  }
}

// Cached results and cluster workers rely on these bits.
TEST(FftTest, KeepsItsBits) {
  uint64_t digest = 0;
  for (const size_t size : {96, 160, 512}) {
    for (const Fft::Direction direction : {Fft::Direction::kForward, Fft::Direction::kInverse}) {
      for (const FourComplex& point : Transformed(RandomSequences(size), direction)) {
        for (const uint32_t word : std::bit_cast<std::array<uint32_t, 8>>(point)) {
          digest = digest * 1099511628211U + word;
        }
      }
    }
  }
  EXPECT_EQ(digest, 15851058968615888813U);
}

}  // namespace
}  // namespace heminode::internal
