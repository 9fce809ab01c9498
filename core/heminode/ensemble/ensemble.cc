#include "heminode/ensemble/ensemble.h"

#include <cmath>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace heminode {
namespace {

constexpr int32_t kMaxGenerations = 10'000;
constexpr size_t kMaxChildren = 1'000;

absl::Status CheckGenerations(int64_t generations) {
  if (generations >= 0 && generations <= kMaxGenerations) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("generations must be from 0 to ", kMaxGenerations, ", not ", generations));
}

}  // namespace

Ensemble::Ensemble(std::vector<std::vector<double>> pmfs) : pmfs_(std::move(pmfs)) {}

absl::StatusOr<Ensemble> Ensemble::FromBranching(std::vector<std::vector<double>> pmfs) {
  if (absl::Status status = CheckGenerations(std::ssize(pmfs)); !status.ok()) return status;
  for (size_t generation = 0; generation < pmfs.size(); ++generation) {
    std::vector<double>& pmf = pmfs[generation];
    const auto refuse = [generation](const std::string& fault) {
      return absl::InvalidArgumentError(
          absl::StrCat("the branching PMF of generation ", generation, " ", fault));
    };
    if (pmf.size() > kMaxChildren + 1) {
      return refuse(absl::StrCat("exceeds the limit of ", kMaxChildren, " children per node"));
    }
    double sum = 0;
    for (const double probability : pmf) {
      if (!std::isfinite(probability) || probability < 0) {
        return refuse(absl::StrCat("holds ", probability, ", but a probability is from 0 to 1"));
      }
      sum += probability;
    }
    // Thirds typed to seven places are accepted and rescaled. A sum that differs from 1 only by
    // floating-point rounding is left as it is.
    if (std::abs(sum - 1) > 1e-6) {
      return refuse(absl::StrFormat("sums to %.9g, but it must sum to 1", sum));
    }
    if (std::abs(sum - 1) > 1e-14) {
      for (double& probability : pmf) probability /= sum;
    }
  }
  return Ensemble(std::move(pmfs));
}

absl::StatusOr<Ensemble> Ensemble::Named(std::string_view name, double p0,
                                         std::optional<int32_t> generations) {
  // The first generations cannot end a branch; the later ones can.
  struct Recipe {
    int32_t generations;
    int32_t first_generations;
    std::vector<double> first;
    std::vector<double> later;
  };
  Recipe recipe;
  if (name == "full-binary") {
    recipe = {4, 2, {0, 0, 1}, {p0, 0, 1 - p0}};
  } else if (name == "general-binary") {
    recipe = {3, 1, {0, 0.5, 0.5}, {p0, (1 - p0) / 2, (1 - p0) / 2}};
  } else if (name == "uniform") {
    recipe = {4, 3, {0, 0.25, 0.25, 0.25, 0.25}, {0.2, 0.2, 0.2, 0.2, 0.2}};
  } else {
    return absl::InvalidArgumentError(
        absl::StrCat("no ensemble is named '", absl::CHexEscape(std::string(name.substr(0, 60))),
                     "'; choose full-binary, general-binary or uniform"));
  }
  if (std::isnan(p0) || p0 < 0 || p0 > 1) {
    return absl::InvalidArgumentError(absl::StrCat("p0 must be from 0 to 1, not ", p0));
  }
  const int32_t count = generations.value_or(recipe.generations);
  if (absl::Status status = CheckGenerations(count); !status.ok()) return status;
  std::vector<std::vector<double>> pmfs(count);
  for (int32_t generation = 0; generation < count; ++generation) {
    pmfs[generation] = generation < recipe.first_generations ? recipe.first : recipe.later;
  }
  return Ensemble(std::move(pmfs));
}

}  // namespace heminode
