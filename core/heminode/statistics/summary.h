#ifndef HEMINODE_STATISTICS_SUMMARY_H_
#define HEMINODE_STATISTICS_SUMMARY_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "heminode/statistics/firing.h"

namespace heminode {

// An ensemble's firing statistics, over the trees that have a result. An undefined value is absent.
struct Summary {
  int64_t trees = 0;
  std::optional<double> mean_rate_hz = std::nullopt;
  // From the noise and, where trees were drawn, from that sampling too.
  std::optional<double> mean_rate_se_hz = std::nullopt;
  // The SD between trees, after removing the part that is due to finite simulation time.
  std::optional<double> rate_sd_hz = std::nullopt;
  // C_r: the SD over the mean.
  std::optional<double> rate_variability = std::nullopt;
  std::optional<double> min_rate_hz = std::nullopt;
  std::optional<double> max_rate_hz = std::nullopt;
  // Over the trees that have a CV.
  std::optional<double> mean_cv = std::nullopt;
  // Fractions of the whole ensemble: with a result but no CV, and with no result.
  double no_cv_probability = 0;
  double missing_probability = 0;
  // Standard errors, from the same sources as that of the mean rate.
  std::optional<double> rate_sd_se_hz = std::nullopt;
  std::optional<double> rate_variability_se = std::nullopt;
  std::optional<double> mean_cv_se = std::nullopt;
  // Set when no tree fired.
  ZeroRateReason zero_rate_reason = ZeroRateReason::kNone;
};

// Sums over the classes of an ensemble at one point. The last bits of the result depend on the
// order of the calls, so add classes in the order of their index.
class SummaryBuilder {
 public:
  // `draws` is the number of trees sampled, or 0 if the ensemble was enumerated.
  explicit SummaryBuilder(int64_t draws = 0) : draws_(draws) {}

  // Classes that were given one and the same simulation share its noise, and must share a `unit`.
  void Add(double probability, const Firing& firing, uint64_t unit);
  // A class that is unfinished or failed.
  void AddMissing(double probability) { missing_ += probability; }

  Summary Build() const;

 private:
  // One simulation, with the total probability of the classes that share it.
  struct Simulation {
    double probability;
    double rate;
    double rate_variance;
    std::optional<double> cv;
    std::optional<double> cv_se;
  };

  // The variance of the estimate of (the rates' variance + `mean_weight` times their mean).
  // `drawn` is the number of sampled trees that have a result, or 0 for an enumerated ensemble.
  double VarianceOfSpread(double mean_weight, double drawn) const;
  std::optional<double> MeanCvError(double drawn) const;

  int64_t draws_;
  int64_t trees_ = 0;
  std::vector<Simulation> simulations_;
  absl::flat_hash_map<uint64_t, size_t> simulation_of_unit_;
  double mass_ = 0;
  double missing_ = 0;
  double mean_ = 0;
  double squares_ = 0;  // Σ p (rate - mean)²
  // Sums over units. A rate's `se` includes the correction of one extra spike; its `scatter` does
  // not.
  double scatter_ = 0;          // Σ P scatter²
  double scatter_of_mean_ = 0;  // Σ P² scatter²
  double noise_of_mean_ = 0;    // Σ P² se²
  bool noise_known_ = true;
  double min_ = 0;
  double max_ = 0;
  double cv_mass_ = 0;
  double cv_sum_ = 0;
  double no_cv_mass_ = 0;
  ZeroRateReason zero_rate_reason_ = ZeroRateReason::kNone;
};

}  // namespace heminode

#endif  // HEMINODE_STATISTICS_SUMMARY_H_
