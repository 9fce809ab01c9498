#include "heminode/statistics/summary.h"

#include <algorithm>
#include <cmath>

#include "heminode/statistics/error_of_root.h"

namespace heminode {
namespace {

using internal::ErrorOfRoot;

double Squared(double x) { return x * x; }

}  // namespace

void SummaryBuilder::Add(double probability, const Firing& firing, uint64_t unit) {
  const double rate = firing.rate_hz;
  min_ = trees_ == 0 ? rate : std::min(min_, rate);
  max_ = trees_ == 0 ? rate : std::max(max_, rate);
  ++trees_;
  if (zero_rate_reason_ == ZeroRateReason::kNone) {
    zero_rate_reason_ = firing.zero_rate_reason;
  } else if (firing.zero_rate_reason != ZeroRateReason::kNone &&
             firing.zero_rate_reason != zero_rate_reason_) {
    zero_rate_reason_ = ZeroRateReason::kMixed;
  }
  if (probability <= 0) return;  // The probability underflowed.

  // West's update, which loses no digits when the rates are close.
  mass_ += probability;
  const double deviation = rate - mean_;
  mean_ += deviation * (probability / mass_);
  squares_ += probability * deviation * (rate - mean_);

  if (!firing.rate_se_hz && rate > 0) noise_known_ = false;
  const double se = firing.rate_se_hz.value_or(0);
  const auto [found, is_new] = simulation_of_unit_.try_emplace(unit, simulations_.size());
  if (is_new) simulations_.push_back({0, rate, se * se, firing.cv, firing.cv_se});
  double& unit_probability = simulations_[found->second].probability;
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

// docs/statistics.md derives the terms. For each simulation, p is its probability, d its rate minus
// the mean, and v the variance of its rate.
double SummaryBuilder::VarianceOfSpread(double mean_weight, double drawn) const {
  const double spread = squares_ / mass_;
  double linear = 0;
  double quadratic = 0;
  double noise_of_mean = 0;
  double between_draws = 0;
  for (const Simulation& simulation : simulations_) {
    const double p = simulation.probability / mass_;
    const double d = simulation.rate - mean_;
    const double v = simulation.rate_variance;
    const double response = Squared(2 * d + mean_weight) * v;
    linear += p * p * response;
    quadratic += 2 * p * p * v * v * (1 - 2 * p);
    noise_of_mean += p * p * v;
    // A draw's influence on the estimate. The part of its square that is noise is subtracted.
    const double influence = d * d - spread - (v - scatter_ / mass_) + mean_weight * d;
    between_draws += p * (Squared(influence) - response + 2 * v * v);
  }
  quadratic = std::max(0.0, quadratic + 2 * Squared(noise_of_mean));
  // The noise in d makes `linear` too large by twice `quadratic`.
  const double noise = std::max(linear - quadratic, quadratic);
  if (drawn == 0) return noise;
  // Like the jackknife, this corrects for the mean and the variance being fitted to the draws. The
  // second term is the only one that is left when there are just two draws.
  const double sampling = std::max(0.0, between_draws) * Squared(drawn / std::max(1.0, drawn - 2));
  return noise + (sampling + 2 * Squared(spread * drawn / (drawn - 1)) / (drawn - 1)) / drawn;
}

std::optional<double> SummaryBuilder::MeanCvError(double drawn) const {
  const double mean = cv_sum_ / cv_mass_;
  double noise = 0;
  double structure = 0;
  for (const Simulation& simulation : simulations_) {
    if (!simulation.cv) continue;
    if (!simulation.cv_se) return std::nullopt;
    const double p = simulation.probability / cv_mass_;
    noise += Squared(p * *simulation.cv_se);
    structure += p * (Squared(*simulation.cv - mean) - (1 - p) * Squared(*simulation.cv_se));
  }
  if (draws_ == 0) return std::sqrt(noise);
  const double with_cv = std::round(drawn * cv_mass_ / mass_);
  if (with_cv < 2) return std::nullopt;
  return std::sqrt(noise + std::max(0.0, structure) / (with_cv - 1));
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
  if (max_ == 0) summary.zero_rate_reason = zero_rate_reason_;
  const double drawn = std::round(draws_ * (mass_ / (mass_ + missing_)));
  if (cv_mass_ > 0) {
    summary.mean_cv = cv_sum_ / cv_mass_;
    summary.mean_cv_se = MeanCvError(drawn);
  }

  // One drawn tree gives no estimate of the spread. Without the rates' errors, noise could not be
  // separated from real differences between trees.
  if (!noise_known_ || (draws_ > 0 && drawn < 2)) return summary;

  // Noise alone would give the rates a variance of Σ P (1 - P) scatter².
  const double noise_of_mean = noise_of_mean_ / mass_ / mass_;
  double structure = std::max(0.0, (squares_ - scatter_ + scatter_of_mean_ / mass_) / mass_);
  if (min_ == max_) structure = 0;
  if (draws_ > 0) structure *= drawn / (drawn - 1);
  summary.mean_rate_se_hz = std::sqrt(noise_of_mean + (draws_ > 0 ? structure / drawn : 0));
  summary.rate_sd_hz = std::sqrt(structure);
  summary.rate_sd_se_hz = ErrorOfRoot(structure, std::sqrt(VarianceOfSpread(0, drawn)));
  if (mean_ > 0) {
    summary.rate_variability = *summary.rate_sd_hz / mean_;
    // To first order, the error of (C_r mean)² is that of variance - (2 variance / mean) mean, with
    // the factor in parentheses held fixed.
    const double se = std::sqrt(VarianceOfSpread(-2 * structure / mean_, drawn));
    summary.rate_variability_se = ErrorOfRoot(structure, se) / mean_;
  }
  return summary;
}

}  // namespace heminode
