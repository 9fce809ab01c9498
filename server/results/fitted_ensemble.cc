#include "server/results/fitted_ensemble.h"

#include <array>
#include <cstdint>
#include <numeric>
#include <span>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "heminode/ensemble/classes.h"
#include "heminode/status_macros.h"
#include "server/planning/convert.h"
#include "server/planning/limits.h"
#include "server/results/trees.h"

namespace heminode::server {
namespace {

// An ensemble with more tuples than this is sampled.
constexpr int64_t kMaxFittedTuples = 2'000;
constexpr auto kFittedSamples = std::to_array<int64_t>({1000, 500, 200, 100, 50, 20, 10, 5, 2});
// Large trees get fewer samples, down to this many, to keep to about so many nodes in all.
constexpr int64_t kFewestUsualSamples = 100;
constexpr int64_t kUsualSampledNodes = 1'000'000;
// With their text and the tables, these fit in one reply.
constexpr int64_t kMaxFittedProbabilities = 100'000;
// Linux's limit on one argument of a command, without its terminating zero.
constexpr size_t kMaxArgumentBytes = 128 * 1024 - 1;

// The generations that need a PMF. That of the deepest is implied, but an ensemble needs one.
std::span<const internal::GenerationCounts> BranchingGenerations(const internal::Census& census) {
  const std::span<const internal::GenerationCounts> all = census.generations();
  return all.size() == 1 ? all : all.first(all.size() - 1);
}

std::string ReducedFraction(int64_t count, int64_t total) {
  const int64_t divisor = std::gcd(count, total);
  if (divisor == total) return absl::StrCat(count / divisor);
  return absl::StrCat(count / divisor, "/", total / divisor);
}

absl::StatusOr<FittedEnsemble> WritePmfs(const internal::Census& census) {
  FittedEnsemble fitted;
  int64_t probabilities = 0;
  for (const internal::GenerationCounts& generation : BranchingGenerations(census)) {
    probabilities += generation.MostChildren() + 1;
    if (probabilities > kMaxFittedProbabilities) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "its PMFs exceed the limit of %d probabilities in all", kMaxFittedProbabilities));
    }
    if (!fitted.branching_text.empty()) fitted.branching_text += ';';
    v1::Pmf& pmf = *fitted.ensemble.add_branching();
    for (int32_t children = 0; children <= generation.MostChildren(); ++children) {
      const auto found = generation.by_children.find(children);
      const int64_t count = found == generation.by_children.end() ? 0 : found->second;
      pmf.add_probabilities(generation.Share(count));
      absl::StrAppend(&fitted.branching_text, children == 0 ? "" : ",",
                      ReducedFraction(count, generation.nodes));
    }
  }
  return fitted;
}

// Sets the number of samples, if the ensemble needs any.
absl::Status ChooseSamples(double mean_nodes, FittedEnsemble& fitted) {
  v1::JobSpec spec;
  *spec.mutable_ensemble() = fitted.ensemble;
  HEMINODE_ASSIGN_OR_RETURN(const Ensemble ensemble, ToEnsemble(spec, v1::Point()));
  if (Enumerate(ensemble, GroupBy::kTuple, {kMaxFittedTuples, kMaxNodes}).ok()) {
    return PlanTreesOnly(spec).status();
  }
  // A job is refused if any tree that it draws is too large, so fewer draws may be accepted.
  absl::Status refusal;
  for (const int64_t samples : kFittedSamples) {
    if (samples > kFewestUsualSamples && samples * mean_nodes > kUsualSampledNodes) continue;
    spec.mutable_ensemble()->set_samples(samples);
    if (absl::Status status = PlanTreesOnly(spec).status(); !status.ok()) {
      refusal = status;
      continue;
    }
    fitted.ensemble.set_samples(samples);
    if (!refusal.ok()) {
      fitted.warnings.push_back(absl::StrFormat(
          "Some of the ensemble's trees exceed the limit of %d nodes. The first %d samples have "
          "none, so they under-represent large trees. More samples or another seed may be refused.",
          kMaxNodes, samples));
    }
    return absl::OkStatus();
  }
  return refusal;
}

}  // namespace

absl::StatusOr<FittedEnsemble> MakeFittedEnsemble(const internal::Census& census) {
  HEMINODE_ASSIGN_OR_RETURN(FittedEnsemble fitted, WritePmfs(census));
  const double mean_nodes = static_cast<double>(census.nodes()) / census.trees().size();
  HEMINODE_RETURN_IF_ERROR(ChooseSamples(mean_nodes, fitted));
  if (fitted.branching_text.size() > kMaxArgumentBytes) {
    fitted.warnings.emplace_back(
        "The --branching value is too long for one argument of a command. Split it at semicolons "
        "into several --branching flags, or use Python.");
  }
  return fitted;
}

}  // namespace heminode::server
