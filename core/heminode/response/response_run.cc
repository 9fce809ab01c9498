#include "heminode/response/response_run.h"

#include <complex>
#include <utility>

#include "heminode/numerics/random.h"
#include "heminode/response/encoding.h"
#include "heminode/run/seeds.h"
#include "heminode/status_macros.h"

namespace heminode::internal {

ResponseRun::ResponseRun(const Unit& unit, Batch batch, const Analysis& analysis)
    : unit_(unit),
      analysis_(analysis),
      trials_(TrialsOf(unit, batch)),
      run_(unit, batch, {.spikes = true}),
      spikes_ms_(trials_.count) {}

absl::Status ResponseRun::Advance(double core_s) {
  if (done()) return absl::OkStatus();
  HEMINODE_RETURN_IF_ERROR(run_.Advance(core_s));
  TakeProgress();
  return absl::OkStatus();
}

void ResponseRun::TakeProgress() {
  for (auto& [trial, times_ms] : run_.TakeSpikes()) {
    std::vector<double>& kept = spikes_ms_[trial - trials_.first];
    if (kept.empty()) {
      kept = std::move(times_ms);
    } else {
      kept.insert(kept.end(), times_ms.begin(), times_ms.end());
    }
  }
  if (run_.done()) Analyse();
}

void ResponseRun::Analyse() {
  const TrialStimuli stimuli = StimuliOf(unit_);
  ResponseSums sums(analysis_, trials_.first);
  std::vector<std::complex<double>> harmonics;
  for (int32_t i = 0; i < trials_.count; ++i) {
    const int64_t trial = trials_.first + i;
    if (analysis_.harmonics > 0) {
      const std::vector<std::complex<float>> drawn = stimuli.Harmonics(trial);
      harmonics.assign(drawn.begin(), drawn.end());
    }
    sums.Add({.spikes_ms = spikes_ms_[i],
              .harmonics = harmonics,
              .standard_value = analysis_.count_information ? stimuli.StandardValue(trial) : 0});
  }
  sums_ = std::move(sums);
}

// The spikes so far, their checksum, and the checkpoint of the simulation.
std::string ResponseRun::Checkpoint() const {
  std::string bytes;
  for (const std::vector<double>& times_ms : spikes_ms_) {
    AppendCount(bytes, std::ssize(times_ms));
    AppendAllBytes(bytes, times_ms);
  }
  AppendBytes(bytes, SeedFrom(bytes));
  return bytes + run_.Checkpoint();
}

absl::Status ResponseRun::Restore(std::string_view checkpoint) {
  const auto damaged = [] {
    return absl::DataLossError("the checkpoint is damaged, or belongs to another simulation");
  };
  ByteReader reader(checkpoint);
  std::vector<std::vector<double>> spikes_ms(trials_.count);
  for (std::vector<double>& times_ms : spikes_ms) {
    int64_t count = 0;
    if (!ReadCount(reader, count) || count * sizeof(double) > reader.remaining()) return damaged();
    times_ms.resize(count);
    reader.ReadAll(times_ms);
  }
  const uint64_t expected = SeedFrom(checkpoint.substr(0, checkpoint.size() - reader.remaining()));
  uint64_t checksum = 0;
  reader.Read(checksum);
  if (checksum != expected) return damaged();
  HEMINODE_RETURN_IF_ERROR(run_.Restore(checkpoint.substr(checkpoint.size() - reader.remaining())));
  spikes_ms_ = std::move(spikes_ms);
  sums_.reset();
  return absl::OkStatus();
}

}  // namespace heminode::internal
