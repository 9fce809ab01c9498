#ifndef HEMINODE_RUN_BATCH_STATE_H_
#define HEMINODE_RUN_BATCH_STATE_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "heminode/kernel/spike_detector.h"
#include "heminode/kernel/stepper.h"
#include "heminode/run/batch_run.h"
#include "heminode/run/silence.h"
#include "heminode/run/voltage_sampler.h"
#include "heminode/statistics/trial_tally.h"

namespace heminode::internal {

// The inside of a BatchRun.
struct BatchState {
  BatchState(const Unit& unit, Batch batch, Recording recording);

  // Ties a checkpoint to its unit, batch and recording.
  uint64_t Identity() const;
  std::unique_ptr<Stepper> MakeStepper() const;
  int64_t steps_left() const { return total_steps - detector.steps_scanned(); }

  // Takes the root's voltages in the next `steps` steps, in rows that are `row_length` apart.
  void Observe(const float* root, int32_t steps, int32_t row_length);
  Tally tally() const;
  // Once the batch is done, fails if the step was too long for its spikes.
  absl::Status CheckResolved() const;

  const Unit unit;
  const Batch batch;
  const Recording recording;
  const Scheme scheme;
  const Trials trials;
  const Window window;
  const int64_t total_steps;
  const std::vector<uint64_t> seeds;
  const std::unique_ptr<const StimulusRows> stimulus;
  // A batch that can share vectors has no stepper of its own. Between slices it keeps only what a
  // stepper saves of its lanes, which is empty at the start.
  const std::unique_ptr<Stepper> stepper;
  std::string saved_lanes;
  const double rest;
  SpikeDetector detector;
  VoltageSampler sampler;
  std::vector<TrialTally> tallies;
  std::vector<std::vector<double>> spikes;
  SilenceWatcher silence;
  bool fired = false;               // In the measured window. Only used to skip `silence`.
  std::vector<Crossing> crossings;  // Scratch.
};

}  // namespace heminode::internal

#endif  // HEMINODE_RUN_BATCH_STATE_H_
