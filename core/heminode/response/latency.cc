#include "heminode/response/latency.h"

#include <algorithm>
#include <cmath>

#include "heminode/response/encoding.h"

namespace heminode::internal {

void LatencySums::Add(double latency_ms) {
  LatencySums one;
  one.count_ = 1;
  one.mean_ = latency_ms;
  Merge(one);
}

// The pairwise update of central moments.
void LatencySums::Merge(const LatencySums& other) {
  if (other.count_ == 0) return;
  const auto n = static_cast<double>(count_ + other.count_);
  const double a = static_cast<double>(count_) / n;
  const double b = static_cast<double>(other.count_) / n;
  const double d = other.mean_ - mean_;
  const double between = d * d * n * a * b;
  fourth_ += other.fourth_ + between * d * d * (a * a - a * b + b * b) +
             6 * d * d * (a * a * other.second_ + b * b * second_) +
             4 * d * (a * other.third_ - b * third_);
  third_ += other.third_ + between * d * (a - b) + 3 * d * (a * other.second_ - b * second_);
  second_ += other.second_ + between;
  mean_ += d * b;
  count_ += other.count_;
}

Measure LatencySums::Probability(TrialSample sample) const {
  const auto count = static_cast<double>(count_);
  return CountSums{count, count}.Rate(sample, /*span_ms=*/1000);
}

std::optional<Measure> LatencySums::Latency(TrialSample sample) const {
  if (count_ == 0) return std::nullopt;
  if (!sample.random) return ExactMeasure(mean_);
  if (count_ == 1) return Measure{.value = mean_};
  const auto n = static_cast<double>(count_);
  const double scatter = std::sqrt(second_ / (n - 1) / n);
  // Latencies are skewed, so a sample that lacks their tail has both a low mean and a low SD.
  const double widening = StudentFactor(n - 1) * (1 + 1.5 / n);
  return Measure{.value = mean_, .se = scatter * widening, .scatter = scatter};
}

std::optional<Measure> LatencySums::Jitter(TrialSample sample) const {
  if (count_ > 0 && !sample.random) return ExactMeasure(0);
  if (count_ < 2) return std::nullopt;
  if (second_ == 0) return ExactMeasure(0);
  const auto n = static_cast<double>(count_);
  const auto relative_variance = [n](double kurtosis) {
    return (std::max(kurtosis, 1.0) - (n - 3) / (n - 1)) / (4 * n);
  };
  const double kurtosis = std::min(n, n * (fourth_ / second_) / second_);
  // The root of an unbiased variance is too low, by half its relative variance.
  const double sd = std::sqrt(second_ / (n - 1)) * (1 + relative_variance(kurtosis) / 2);
  // A small sample seldom shows its tail, so the kurtosis is mixed with a high one.
  constexpr double kPriorKurtosis = 12;
  constexpr double kPriorTrials = 30;
  const double cautious =
      std::max(kurtosis, (n * kurtosis + kPriorTrials * kPriorKurtosis) / (n + kPriorTrials));
  return Measure{.value = sd,
                 .se = sd * std::sqrt(relative_variance(cautious)) * StudentFactor(n - 1),
                 .scatter = sd * std::sqrt(relative_variance(kurtosis))};
}

void LatencySums::Save(std::string& bytes) const {
  AppendCount(bytes, count_);
  AppendBytes(bytes, mean_, second_, third_, fourth_);
}

bool LatencySums::Load(ByteReader& reader, int64_t trials) {
  return ReadCount(reader, count_) && ReadFinite(reader, mean_, second_, third_, fourth_) &&
         count_ <= trials && mean_ >= 0 && second_ >= 0 &&
         Square(third_) <= 2 * second_ * Square(second_);
}

}  // namespace heminode::internal
