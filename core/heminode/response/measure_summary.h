#ifndef HEMINODE_RESPONSE_MEASURE_SUMMARY_H_
#define HEMINODE_RESPONSE_MEASURE_SUMMARY_H_

#include <cstdint>
#include <optional>
#include <span>

#include "heminode/response/measure.h"

namespace heminode::internal {

// One class of trees, and its value of a measure.
struct TreeMeasure {
  double probability = 0;
  std::optional<Measure> measure = std::nullopt;
  // Equal for classes that were given one and the same simulation, and so share its noise.
  uint64_t simulation = 0;
};

// Over the trees that have the measure. An undefined value is absent.
struct MeasureSummary {
  std::optional<double> mean = std::nullopt;
  std::optional<double> mean_se = std::nullopt;
  // Between trees, without the part that is due to noise.
  std::optional<double> sd = std::nullopt;
  std::optional<double> sd_se = std::nullopt;
  // The SD over the mean, if the mean is more than two errors above 0.
  std::optional<double> variability = std::nullopt;
  std::optional<double> variability_se = std::nullopt;
};

// `draws` is the number of trees sampled, or 0 if they are the whole ensemble.
MeasureSummary SummariseMeasure(std::span<const TreeMeasure> trees, int64_t draws);
// The same for angles in degrees, each taken within half a turn of their circular mean. They have
// no relative variability.
MeasureSummary SummarisePhase(std::span<const TreeMeasure> trees, int64_t draws);

// The same angle, in (-180, 180].
double WrapDegrees(double degrees);

}  // namespace heminode::internal

#endif  // HEMINODE_RESPONSE_MEASURE_SUMMARY_H_
