#include "heminode/response/count_information.h"

// The information is the entropy of the stimulus, minus its entropy among the trials that have one
// count. Each of those is the entropy of a Gaussian with the same variance, minus the divergence
// from that Gaussian. docs/responses.md gives the formulas.

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "heminode/numerics/portable_math.h"
#include "heminode/response/special_functions.h"

namespace heminode::internal {
namespace {

constexpr double kFewestInClass = 8;
constexpr double kMostSpacings = 64;
constexpr double kCellWidth = 1.0 / CountHistogram::kCellsPerSd;

struct OccupiedCell {
  double spikes;
  double stimulus;
  double trials;
  double residual = 0;  // The stimulus, minus what its class predicts.
};

// A Gaussian that was fitted to the stimuli of some trials.
struct GaussianFit {
  double trials = 0;
  double parameters = 1;  // Of its mean.
  double variance = 0;

  double degrees() const { return trials - parameters; }
  // An unbiased estimate of its entropy, apart from a constant, and that estimate's variance.
  double Entropy() const { return (Log(variance * degrees() / 2) - Digamma(degrees() / 2)) / 2; }
  double EntropyVariance() const { return Trigamma(degrees() / 2) / 4; }
};

// Sets the residuals. With `slope`, the mean is a linear function of the count.
GaussianFit FitGaussian(std::span<OccupiedCell> cells, bool slope) {
  GaussianFit fit = {.parameters = slope ? 2.0 : 1.0};
  double spikes = 0;
  double stimulus = 0;
  for (const OccupiedCell& cell : cells) {
    fit.trials += cell.trials;
    spikes += cell.trials * cell.spikes;
    stimulus += cell.trials * cell.stimulus;
  }
  spikes /= fit.trials;
  stimulus /= fit.trials;
  double products = 0;
  double squares = 0;
  for (const OccupiedCell& cell : cells) {
    products += cell.trials * (cell.spikes - spikes) * (cell.stimulus - stimulus);
    squares += cell.trials * Square(cell.spikes - spikes);
  }
  const double per_spike = slope ? products / squares : 0;
  for (OccupiedCell& cell : cells) {
    cell.residual = cell.stimulus - stimulus - per_spike * (cell.spikes - spikes);
    fit.variance += cell.trials * Square(cell.residual) / fit.degrees();
  }
  fit.variance = std::max(fit.variance, Square(kCellWidth) / 12);
  return fit;
}

// Each class has one count, or several neighbouring ones if they are rare.
std::vector<std::span<OccupiedCell>> ClassesOfCounts(std::span<OccupiedCell> cells, double trials) {
  std::vector<std::span<OccupiedCell>> classes;
  size_t first = 0;
  double in_class = 0;
  for (size_t i = 0; i + 1 < cells.size(); ++i) {
    in_class += cells[i].trials;
    trials -= cells[i].trials;
    if (cells[i + 1].spikes != cells[i].spikes && std::min(in_class, trials) >= kFewestInClass) {
      classes.push_back(cells.subspan(first, i + 1 - first));
      first = i + 1;
      in_class = 0;
    }
  }
  classes.push_back(cells.subspan(first));
  return classes;
}

// The part of a class between two of its order statistics.
struct Spacing {
  std::span<const OccupiedCell> cells;
  double ranks;
  double probability;  // Under the fitted Gaussian.
};

// `cells` are in the order of their residuals. The spacings are narrow at both ends, where a
// threshold would cut the distribution off.
std::vector<Spacing> SpacingsOf(std::span<const OccupiedCell> cells, const GaussianFit& fit) {
  const double wanted = std::min(kMostSpacings, std::floor(1.5 * std::sqrt(fit.trials)));
  const auto rank_of_cut = [&](double cut) {
    return std::round((fit.trials + 1) * Square(UnitPhasor(cut / (4 * wanted)).imag()));
  };
  const double sd = std::sqrt(fit.variance);
  std::vector<Spacing> spacings;
  size_t first = 0;
  double rank = 0;
  double last_rank = 0;
  double last_z = -40;
  const auto end_spacing = [&](size_t end, double z) {
    z = std::max(z, last_z + kCellWidth / sd / fit.trials);
    const double probability =
        z > 0 ? GaussianTail(last_z) - GaussianTail(z) : GaussianTail(-z) - GaussianTail(-last_z);
    spacings.push_back(
        {cells.subspan(first, end - first), rank - last_rank, std::max(probability, 1e-300)});
    first = end;
    last_rank = rank;
    last_z = z;
  };
  double cut = 1;
  double next_rank = rank_of_cut(cut);
  for (size_t i = 0; i < cells.size() && cut < wanted; ++i) {
    rank += cells[i].trials;
    if (rank < next_rank) continue;
    // Where the cell's last trial is expected to be.
    end_spacing(i + 1, (cells[i].residual + kCellWidth * (0.5 - 1 / (cells[i].trials + 1))) / sd);
    while (cut < wanted && next_rank <= rank) next_rank = rank_of_cut(++cut);
  }
  rank = fit.trials + 1;
  end_spacing(cells.size(), 40);
  return spacings;
}

// Sums over classes, in nats.
struct ClassTotals {
  double information = 0;
  double null_variance = 0;  // Of `information`, if the count is independent of the stimulus.
  // How wrong the missed divergence may be, and the variance that noise gives this number.
  double doubtful = 0;
  double doubtful_variance = 0;
  double parameters = 0;    // All that were fitted.
  double unseen_edges = 0;  // What would be missed, if each class had sharp edges.
  // Over trials, of log p(stimulus | count) - log p(stimulus).
  double pointwise = 0;
  double pointwise_squares = 0;
};

void AddCountClass(std::span<OccupiedCell> cells, const GaussianFit& all, double mean_stimulus,
                   ClassTotals& totals) {
  const GaussianFit fit = FitGaussian(cells, cells.front().spikes != cells.back().spikes);
  std::ranges::sort(cells, {},
                    [](const OccupiedCell& cell) { return std::pair(cell.residual, cell.spikes); });
  const double gaps = fit.trials + 1;
  const double digamma_of_gaps = Digamma(gaps);
  const double log_sd_ratio = Log(all.variance / fit.variance) / 2;
  // Fitting the Gaussian lowers the divergence and its variance. The numbers that correct for that
  // were found by simulating Gaussian samples.
  double divergence = (fit.parameters == 1 ? 1 - 1.5 / fit.trials : 1) / gaps;
  double divergence_variance = -Trigamma(gaps) - 1.3 / Square(gaps);
  const std::vector<Spacing> spacings = SpacingsOf(cells, fit);
  for (const auto& [inside, ranks, probability] : spacings) {
    const double log_probability = Log(probability);
    divergence += ranks / gaps * (Digamma(ranks) - digamma_of_gaps - log_probability);
    divergence_variance += Square(ranks / gaps) * Trigamma(ranks);
    const double log_ratio = log_sd_ratio + Log(ranks / gaps) - log_probability;
    for (const OccupiedCell& cell : inside) {
      const double pointwise = log_ratio + (Square(cell.stimulus - mean_stimulus) / all.variance -
                                            Square(cell.residual) / fit.variance) /
                                               2;
      totals.pointwise += cell.trials * pointwise;
      totals.pointwise_squares += cell.trials * pointwise * pointwise;
    }
  }
  // Spacings blur edges and gaps, and so miss a part of the divergence that falls with their
  // number.
  const double missed = std::min(0.5, 3.5 / static_cast<double>(spacings.size()));
  const double share = fit.trials / all.trials;
  totals.information += share * (all.Entropy() - fit.Entropy() + (1 + missed) * divergence);
  const double doubt = share * missed * 12 / std::sqrt(fit.trials);
  totals.doubtful += doubt * divergence;
  totals.doubtful_variance += doubt * doubt * std::max(0.0, divergence_variance);
  totals.null_variance +=
      share * share *
      (fit.EntropyVariance() + Square(1 + missed) * std::max(0.0, divergence_variance));
  totals.parameters += fit.parameters + static_cast<double>(spacings.size()) - 2;
  totals.unseen_edges += share * 0.2 / (1 + fit.trials / 25);
}

// 1 if the count never falls as the stimulus grows, or never rises, and near 0 if noise makes it do
// both. The classes have sharp edges only in the first case.
double Monotony(std::vector<OccupiedCell> cells) {
  std::ranges::sort(cells, {},
                    [](const OccupiedCell& cell) { return std::pair(cell.stimulus, cell.spikes); });
  double changes = 0;
  double net = 0;
  std::optional<double> last_mean;
  for (size_t i = 0; i < cells.size();) {
    double spikes = 0;
    double trials = 0;
    for (const double stimulus = cells[i].stimulus;
         i < cells.size() && cells[i].stimulus == stimulus; ++i) {
      spikes += cells[i].trials * cells[i].spikes;
      trials += cells[i].trials;
    }
    const double change = spikes / trials - last_mean.value_or(spikes / trials);
    changes += change != 0 ? 1 : 0;
    net += change > 0 ? 1 : change < 0 ? -1 : 0;
    last_mean = spikes / trials;
  }
  return changes > 0 ? Square(net / changes) : 0;
}

}  // namespace

std::optional<Measure> CountInformation(const CountHistogram& histogram) {
  std::vector<OccupiedCell> cells;
  cells.reserve(histogram.cells().size());
  double n = 0;
  for (const auto& [key, trials] : histogram.cells()) {
    cells.push_back(
        {static_cast<double>(key.spikes), key.cell * kCellWidth, static_cast<double>(trials)});
    n += static_cast<double>(trials);
  }
  if (n < kFewestInClass) return std::nullopt;
  // If all counts are equal, the error is what one trial with another count could tell.
  if (cells.front().spikes == cells.back().spikes) {
    return Measure{.value = 0, .se = std::numbers::log2e * (1 + Log(n)) / n};
  }

  const GaussianFit all = FitGaussian(cells, /*slope=*/false);
  const double mean_stimulus = cells[0].stimulus - cells[0].residual;
  const double monotony = Monotony(cells);
  ClassTotals totals;
  for (const std::span<OccupiedCell> of_class : ClassesOfCounts(cells, n)) {
    AddCountClass(of_class, all, mean_stimulus, totals);
  }

  // Without a signal, each fitted parameter adds about 1 to the pointwise values' sum of squares.
  // With a strong one, fitting takes about as much away.
  const double from_fitting = totals.parameters * Exp(-2 * std::max(0.0, totals.information));
  const double from_signal =
      (totals.pointwise_squares - Square(totals.pointwise) / n - from_fitting) / (n * n);
  const double variance =
      std::max(0.0, totals.null_variance - all.EntropyVariance()) + std::max(0.0, from_signal);
  const double bias = std::max(monotony * totals.unseen_edges,
                               totals.doubtful - std::sqrt(totals.doubtful_variance));
  return Scaled({.value = totals.information,
                 .se = std::sqrt(variance + bias * bias),
                 .scatter = std::sqrt(variance),
                 .bias = bias},
                std::numbers::log2e);
}

}  // namespace heminode::internal
