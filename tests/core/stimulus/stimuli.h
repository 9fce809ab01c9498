#ifndef TESTS_CORE_STIMULUS_STIMULI_H_
#define TESTS_CORE_STIMULUS_STIMULI_H_

#include <map>
#include <utility>
#include <vector>

#include "gtest/gtest.h"
#include "heminode/numerics/random.h"
#include "heminode/run/batch_run.h"

namespace heminode::examples {

// Uneven samples of a random walk, from 3 ms to under 50 ms.
inline std::shared_ptr<const Waveform> RandomWaveform(uint64_t seed) {
  internal::Random random(seed);
  std::vector<double> times_ms = {3};
  std::vector<double> values = {0.3};
  while (times_ms.back() < 45) {
    const double gap_ms = random.Uniform() < 0.5 ? 0.03 * random.Uniform() : 3 * random.Uniform();
    times_ms.push_back(times_ms.back() + gap_ms);
    values.push_back(values.back() + 0.2 * random.Gaussian());
  }
  return Waveform::Create(std::move(times_ms), std::move(values)).value();
}

// One of each kind, in a window of 50 ms, with edges that fall between steps.
inline std::vector<Stimulus> EachStimulus(double amplitude) {
  std::vector<Stimulus> stimuli;
  for (const StimulusKind kind :
       {StimulusKind::kStep, StimulusKind::kRamp, StimulusKind::kSine, StimulusKind::kNoise,
        StimulusKind::kStatic, StimulusKind::kWaveform}) {
    stimuli.push_back({.kind = kind,
                       .amplitude = amplitude,
                       .onset_ms = 5.013,
                       .rise_ms = 10.007,
                       .hold_ms = 25.011,
                       .frequency_hz = 60,
                       .cutoff_hz = 200,
                       .window_ms = 50,
                       .waveform = RandomWaveform(1)});
  }
  return stimuli;
}

using SpikesByTrial = std::map<int64_t, std::vector<double>>;

// With `restart`, each short slice is taken by a new run from the last one's checkpoint.
inline SpikesByTrial SpikesOf(const Tree& tree, const Parameters& parameters, double duration_s,
                              bool restart = false) {
  const Unit unit = Unit::Create(tree, parameters).value();
  SpikesByTrial spikes;
  for (int64_t index = 0; index < internal::BatchCount(unit, duration_s); ++index) {
    const internal::Batch batch = internal::BatchAt(unit, duration_s, index);
    internal::BatchRun run(unit, batch, {.spikes = true});
    while (!run.done()) {
      const absl::Status status = run.Advance(restart ? 0 : 100);
      EXPECT_TRUE(status.ok()) << status;
      if (!status.ok()) return spikes;
      for (const auto& [trial, times] : run.TakeSpikes()) {
        spikes[trial].insert(spikes[trial].end(), times.begin(), times.end());
      }
      if (!restart) continue;
      const std::string checkpoint = run.Checkpoint();
      run = internal::BatchRun(unit, batch, {.spikes = true});
      EXPECT_TRUE(run.Restore(checkpoint).ok());
    }
  }
  return spikes;
}

}  // namespace heminode::examples

#endif  // TESTS_CORE_STIMULUS_STIMULI_H_
