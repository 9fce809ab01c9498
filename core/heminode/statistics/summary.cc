#include "heminode/statistics/summary.h"

#include <algorithm>
#include <cmath>

namespace heminode {

void SummaryBuilder::Add(double probability, const Firing& firing, uint64_t unit) {
  const double rate = firing.rate_hz;
  min_ = trees_ == 0 ? rate : std::min(min_, rate);
  max_ = trees_ == 0 ? rate : std::max(max_, rate);
  ++trees_;
  if (probability <= 0) return;  // Too rare for a double.

  // West's update, which loses no digits when the rates are close.
  mass_ += probability;
  const double deviation = rate - mean_;
  mean_ += deviation * (probability / mass_);
  squares_ += probability * deviation * (rate - mean_);

  if (!firing.rate_se_hz && rate > 0) noise_known_ = false;
  const double se = firing.rate_se_hz.value_or(0);
  double& unit_probability = unit_probabilities_[unit];
  const double gain_in_square = probability * (2 * unit_probability + probability);
  unit_probability += probability;
  const auto spikes = static_cast<double>(firing.spikes);
  const double squared_scatter = se * se * spikes / (spikes + 1);
  scatter_ += probability * squared_scatter;
  scatter_of_mean_ += gain_in_square * squared_scatter;
  noise_of_mean_ += gain_in_square * se * se;

  if (firing.cv) {
    cv_mass_ += probability;
    cv_sum_ += probability * *firing.cv;
  } else {
    no_cv_mass_ += probability;
  }
}

Summary SummaryBuilder::Build() const {
  Summary summary = {.trees = trees_};
  if (const double whole = mass_ + missing_; whole > 0) {
    summary.no_cv_probability = no_cv_mass_ / whole;
    summary.missing_probability = missing_ / whole;
  }
  if (mass_ == 0) return summary;
  summary.mean_rate_hz = mean_;
  summary.min_rate_hz = min_;
  summary.max_rate_hz = max_;
  if (cv_mass_ > 0) summary.mean_cv = cv_sum_ / cv_mass_;

  // One drawn tree says nothing of the others; without errors, noise would pass for structure.
  const double drawn = std::round(draws_ * (mass_ / (mass_ + missing_)));
  if (!noise_known_ || (draws_ > 0 && drawn < 2)) return summary;

  // Noise alone would give the rates a variance of Σ P (1 - P) scatter².
  const double noise_of_mean = noise_of_mean_ / mass_ / mass_;
  double structure = std::max(0.0, (squares_ - scatter_ + scatter_of_mean_ / mass_) / mass_);
  if (min_ == max_) structure = 0;
  if (draws_ > 0) structure *= drawn / (drawn - 1);
  summary.mean_rate_se_hz = std::sqrt(noise_of_mean + (draws_ > 0 ? structure / drawn : 0));
  summary.rate_sd_hz = std::sqrt(structure);
  if (mean_ > 0) summary.rate_variability = *summary.rate_sd_hz / mean_;
  return summary;
}

}  // namespace heminode
