// The error of the default step under random stimuli, against a step that is two to five times
// shorter. Usage: kernel_stimulus_step [CASES [SEED]]

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdio>
#include <map>
#include <numbers>
#include <string>

#include "heminode/run/batch_run.h"
#include "tests/core/examples.h"

namespace heminode {
namespace {

struct StimulusCase {
  Tree tree;
  Parameters parameters;
};

StimulusCase RandomStimulusCase(uint64_t seed, int index) {
  internal::Random random(internal::SeedFrom(seed, index));
  const auto scaled = [&](double low, double high) {
    return low * std::pow(high / low, random.Uniform());
  };
  const Tree tree =
      random.Uniform() < 0.4
          ? examples::Node()
          : examples::RandomTree(2 + static_cast<int32_t>(random.Bits() % 6), random.Bits());
  const double dilution = tree.node_count() / static_cast<double>(tree.Size().leaves);
  Parameters p = {.kappa = scaled(10, 3000),
                  .current = scaled(15, 50) * dilution,
                  .noise = scaled(20, 1000),
                  .seed = seed};
  Stimulus& s = p.stimulus;
  s.kind = static_cast<StimulusKind>(1 + index % 6);
  const bool is_gaussian = s.kind == StimulusKind::kNoise || s.kind == StimulusKind::kStatic;
  s.amplitude = scaled(3, is_gaussian ? 100 : 300) * dilution;
  s.onset_ms = 10.01;
  s.rise_ms = scaled(0.1, 100);
  s.hold_ms = scaled(0.1, 300);
  s.frequency_hz = std::round(scaled(2, 1000) / 2) * 2;
  s.cutoff_hz = scaled(10, 2000);
  s.window_ms = 500;
  std::vector<double> times_ms;
  std::vector<double> values;
  const double spacing_ms = scaled(0.02, 20);
  for (int i = 0; i * spacing_ms < s.window_ms; ++i) {
    times_ms.push_back(i * spacing_ms);
    values.push_back(random.Gaussian() / 2);
  }
  s.waveform = Waveform::Create(times_ms, values).value();
  if (random.Uniform() < 0.3) {
    for (int64_t i = 0; i < tree.Size().leaves; ++i)
      s.leaf_gains.push_back(3 * random.Uniform() - 1);
  }
  return {tree, p};
}

struct Measured {
  double step_us = 0;
  Firing firing;
  std::complex<double> harmonic_hz;  // Of the rate, at the frequency of a sine.
  double harmonic_se_hz = 0;         // Of its real and imaginary parts together.
};

Measured Measure(const StimulusCase& test) {
  constexpr double kNodeSteps = 3e8;
  const Unit unit = Unit::Create(test.tree, test.parameters).value();
  const double cost = test.tree.node_count() * (unit.dt_us() < 2 ? 20 : 1);
  const double duration_s = std::clamp(kNodeSteps * unit.dt_us() / 1e6 / cost, 5.0, 1000.0);
  const double radians_per_ms = 2 * std::numbers::pi * test.parameters.stimulus.frequency_hz / 1000;
  internal::Tally tally;
  std::map<int64_t, std::complex<double>> sums;
  for (int64_t index = 0; index < internal::BatchCount(unit, duration_s); ++index) {
    internal::BatchRun run(unit, internal::BatchAt(unit, duration_s, index), {.spikes = true});
    while (!run.done()) {
      if (const absl::Status status = run.Advance(1); !status.ok())
        throw absl::BadStatusOrAccess(status);
    }
    for (const auto& [trial, times_ms] : run.TakeSpikes()) {
      for (const double ms : times_ms) sums[trial] += std::polar(1.0, -radians_per_ms * ms);
    }
    tally.Merge(run.tally());
  }
  const Firing firing = tally.Estimate();
  std::complex<double> total;
  double squares = 0;
  for (const auto& [trial, sum] : sums) {
    total += sum;
    squares += std::norm(sum);
  }
  const double scatter = squares - std::norm(total) / static_cast<double>(firing.trials);
  return {unit.dt_us(), firing, total / firing.measured_s, std::sqrt(scatter) / firing.measured_s};
}

// The rate within 1%, and a sine's gain within 2% and phase within 1°, give or take four errors.
bool Agree(const Measured& a, const Measured& b, bool is_sine) {
  const double rate_se = std::hypot(*a.firing.rate_se_hz, *b.firing.rate_se_hz);
  if (std::abs(a.firing.rate_hz - b.firing.rate_hz) > 0.01 * b.firing.rate_hz + 4 * rate_se)
    return false;
  if (!is_sine || b.firing.spikes == 0) return true;
  const double margin =
      4 * std::hypot(a.harmonic_se_hz, b.harmonic_se_hz) / std::abs(b.harmonic_hz);
  const std::complex<double> ratio = a.harmonic_hz / b.harmonic_hz;
  return std::abs(std::abs(ratio) - 1) <= 0.02 + margin &&
         std::abs(std::arg(ratio)) <= std::numbers::pi / 180 + margin;
}

int ReportStimulusSteps(int cases, uint64_t seed) {
  const double usual_us = DefaultStepUs(Method::kFast);
  int missed = 0;
  int shortened = 0;
  int usual_missed = 0;
  for (int index = 0; index < cases; ++index) {
    StimulusCase test = RandomStimulusCase(seed, index);
    const Parameters& p = test.parameters;
    const bool is_sine = p.stimulus.kind == StimulusKind::kSine;
    const Measured chosen = Measure(test);
    test.parameters.dt_us = std::clamp(2.0, chosen.step_us / 5, chosen.step_us / 2);
    const Measured reference = Measure(test);
    const bool agrees = Agree(chosen, reference, is_sine);
    test.parameters.dt_us = usual_us;
    const bool is_refused = !Unit::Create(test.tree, test.parameters).ok();
    const bool usual_misses =
        chosen.step_us < usual_us && (is_refused || !Agree(Measure(test), reference, is_sine));
    missed += agrees ? 0 : 1;
    shortened += chosen.step_us < usual_us ? 1 : 0;
    usual_missed += usual_misses ? 1 : 0;
    std::printf(
        "%s case %d, %d nodes, kappa %.0f, current %.0f, noise %.0f, amplitude %.0f: %g us gives "
        "%.2f +- %.2f Hz for %.2f +- %.2f%s\n",
        agrees ? "ok  " : "MISS", index, test.tree.node_count(), p.kappa, p.current, p.noise,
        p.stimulus.amplitude, chosen.step_us, chosen.firing.rate_hz, *chosen.firing.rate_se_hz,
        reference.firing.rate_hz, *reference.firing.rate_se_hz,
        usual_misses ? "; the usual step misses" : "");
    std::fflush(stdout);
  }
  std::printf(
      "%d stimuli. %d missed. The step was shortened for %d; the usual step misses %d of those.\n",
      cases, missed, shortened, usual_missed);
  return missed == 0 ? 0 : 1;
}

}  // namespace
}  // namespace heminode

int main(int argc, char** argv) {
  return heminode::ReportStimulusSteps(argc > 1 ? std::stoi(argv[1]) : 90,
                                       argc > 2 ? std::stoull(argv[2]) : 1);
}
