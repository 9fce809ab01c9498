// Usage: threshold_benchmark THREADS

#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <thread>
#include <vector>

#include "absl/strings/numbers.h"
#include "heminode/ensemble/classes.h"
#include "heminode/threshold/threshold.h"

namespace heminode {
namespace {

constexpr size_t kCouplings = 16;

std::vector<Tree> BinaryTuples() {
  std::vector<Tree> trees;
  for (const char* name : {"full-binary", "general-binary"}) {
    const auto classes = Enumerate(Ensemble::Named(name).value(), GroupBy::kTuple).value();
    for (int64_t i = 0; i < classes->count(); ++i) trees.push_back(classes->Representative(i));
  }
  return trees;
}

// The couplings are evenly spaced in their logarithm.
void TimeSweep(const std::vector<Tree>& trees, double weakest, double strongest, int threads) {
  const size_t searches = trees.size() * kCouplings;
  std::atomic<size_t> next = 0;
  std::atomic<int> silent = 0;
  const auto work = [&] {
    for (size_t i = next++; i < searches; i = next++) {
      const double place = static_cast<double>(i % kCouplings) / (kCouplings - 1);
      const double kappa = weakest * std::pow(strongest / weakest, place);
      if (!FindThreshold(trees[i / kCouplings], {.kappa = kappa}).value().onset) ++silent;
    }
  };
  const auto start = std::chrono::steady_clock::now();
  {
    std::vector<std::jthread> pool(threads);
    for (std::jthread& thread : pool) thread = std::jthread(work);
  }
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  std::printf("%zu trees, %zu couplings from %g to %g: %.1f s on %d threads; %d never fire\n",
              trees.size(), kCouplings, weakest, strongest, took.count(), threads, silent.load());
}

}  // namespace
}  // namespace heminode

int main(int argc, char** argv) {
  int threads = 0;
  if (argc != 2 || !absl::SimpleAtoi(argv[1], &threads) || threads < 1) {
    std::fputs("Usage: threshold_benchmark THREADS\n", stderr);
    return 2;
  }
  const std::vector<heminode::Tree> trees = heminode::BinaryTuples();
  heminode::TimeSweep(trees, 1, 1000, threads);
  heminode::TimeSweep(trees, 0.1, 1000, threads);
}
