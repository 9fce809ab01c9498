#include "heminode/stimulus/rows.h"

#include <algorithm>
#include <array>
#include <numbers>
#include <span>
#include <vector>

#include "heminode/kernel/lanes.h"
#include "heminode/kernel/stepper.h"
#include "heminode/numerics/portable_math.h"
#include "heminode/stimulus/band_noise.h"
#include "heminode/stimulus/polyline.h"

namespace heminode::internal {
namespace {

// A stimulus that is the same in every trial. It is computed once for each step, in blocks of steps
// that begin at multiples of kBlock.
class SharedRows : public StimulusRows {
 public:
  void Fill(int64_t first_step, int32_t steps, float* rows) const final {
    const int32_t length = Stepper::RowLength(trials_.count);
    std::array<float, kBlock> means;
    while (steps > 0) {
      const auto count =
          static_cast<int32_t>(std::min<int64_t>(steps, kBlock - first_step % kBlock));
      StepMeans(first_step, std::span(means).first(count));
      SpreadOverLanes(means.data(), {rows, length, count});
      first_step += count;
      steps -= count;
      rows += static_cast<ptrdiff_t>(count) * length;
    }
  }

 protected:
  static constexpr int32_t kBlock = 128;

  explicit SharedRows(const LaneTrials& trials) : trials_(trials) {}
  // The steps are in one block.
  virtual void StepMeans(int64_t first_step, std::span<float> means) const = 0;

  const LaneTrials trials_;
};

class PolylineRows final : public SharedRows {
 public:
  PolylineRows(const Stimulus& stimulus, const LaneTrials& trials)
      : SharedRows(trials), line_(stimulus) {}

 private:
  void StepMeans(int64_t first_step, std::span<float> means) const override {
    line_.StepMeans(trials_.dt_ms, trials_.discard_ms, first_step, means);
  }

  Polyline line_;
};

// Each step's angle is the sum of its block's and of one from a table, so no error accumulates.
class SineRows final : public SharedRows {
 public:
  SineRows(const Stimulus& stimulus, const LaneTrials& trials)
      : SharedRows(trials), turns_per_ms_(stimulus.frequency_hz / 1000) {
    const double turns = turns_per_ms_ * trials.dt_ms;
    const double mean_amplitude =
        stimulus.amplitude * CosSinOfTurns(turns / 2).sin / (std::numbers::pi * turns);
    for (int32_t i = 0; i < kBlock; ++i) {
      const auto [cos, sin] = CosSinOfTurns((i + 0.5) * turns);
      in_block_[i] = {mean_amplitude * cos, mean_amplitude * sin};
    }
  }

 private:
  void StepMeans(int64_t first_step, std::span<float> means) const override {
    const int64_t place = first_step % kBlock;
    const double block_ms =
        static_cast<double>(first_step - place) * trials_.dt_ms - trials_.discard_ms;
    const CosSin block = CosSinOfTurns(block_ms * turns_per_ms_);
    const CosSin* step = &in_block_[place];
    for (float& mean : means) {
      mean = static_cast<float>(block.sin * step->cos + block.cos * step->sin);
      ++step;
    }
  }

  double turns_per_ms_;
  std::array<CosSin, kBlock> in_block_;
};

class StaticRows final : public StimulusRows {
 public:
  StaticRows(const TrialStimuli& stimuli, const LaneTrials& trials) {
    for (int32_t lane = 0; lane < trials.count; ++lane) {
      row_.push_back(static_cast<float>(stimuli.stimulus().amplitude *
                                        stimuli.StandardValue(trials.first + lane)));
    }
    row_.resize(Stepper::RowLength(trials.count), row_.back());
  }

  void Fill(int64_t /*first_step*/, int32_t steps, float* rows) const override {
    RepeatOverSteps(row_.data(), {rows, static_cast<int32_t>(row_.size()), steps});
  }

 private:
  std::vector<float> row_;
};

class NoiseRows final : public StimulusRows {
 public:
  NoiseRows(const TrialStimuli& stimuli, const LaneTrials& trials)
      : length_(Stepper::RowLength(trials.count)),
        noise_(stimuli.stimulus(), Seeds(stimuli, trials)),
        first_phase_(noise_.PhaseAt(trials.dt_ms / 2 - trials.discard_ms)),
        phase_step_(noise_.PhaseAt(trials.dt_ms)) {}

  void Fill(int64_t first_step, int32_t steps, float* rows) const override {
    EvaluateSplines(noise_.splines(), first_phase_ + first_step * phase_step_, phase_step_,
                    {rows, length_, steps});
  }

 private:
  static std::vector<uint64_t> Seeds(const TrialStimuli& stimuli, const LaneTrials& trials) {
    std::vector<uint64_t> seeds(trials.count);
    for (int32_t lane = 0; lane < trials.count; ++lane) {
      seeds[lane] = stimuli.Seed(trials.first + lane);
    }
    return seeds;
  }

  int32_t length_;
  NoiseSplines noise_;
  uint64_t first_phase_;
  uint64_t phase_step_;
};

}  // namespace

std::unique_ptr<const StimulusRows> MakeStimulusRows(const TrialStimuli& stimuli,
                                                     const LaneTrials& trials) {
  switch (stimuli.stimulus().kind) {
    case StimulusKind::kStep:
    case StimulusKind::kRamp:
    case StimulusKind::kWaveform:
      return std::make_unique<PolylineRows>(stimuli.stimulus(), trials);
    case StimulusKind::kSine:
      return std::make_unique<SineRows>(stimuli.stimulus(), trials);
    case StimulusKind::kNoise:
      return std::make_unique<NoiseRows>(stimuli, trials);
    case StimulusKind::kStatic:
      return std::make_unique<StaticRows>(stimuli, trials);
    case StimulusKind::kNone:
      break;
  }
  return nullptr;
}

}  // namespace heminode::internal
