#include "server/planning/accuracy.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/model/parameters.h"

namespace heminode::server {
namespace {

// Beyond these, rates are off by more than about 1%. See docs/numerics.md.
constexpr double kLongestAccurateEulerStepUs = 2;
constexpr double kToleratedSpeed = 1.7;

// For a step at which Euler's method is stable but not accurate.
std::optional<std::string> EulerStepWarning(const v1::JobSpec& spec) {
  const v1::Parameters& p = spec.parameters();
  if (spec.method() != v1::METHOD_EULER) return std::nullopt;
  const double longest = std::ranges::max(p.dt_us());
  // How many times faster than the standard membrane the fastest one in the grid is.
  const Membrane standard;
  const double speed = standard.capacitance / std::ranges::min(p.capacitance_uf_per_cm2()) *
                       std::max(std::ranges::max(p.g_na_ms_per_cm2()) / standard.g_na,
                                std::ranges::max(p.g_leak_ms_per_cm2()) / standard.g_leak);
  const double accurate = kLongestAccurateEulerStepUs * std::min(1.0, kToleratedSpeed / speed);
  if (longest <= accurate) return std::nullopt;
  return absl::StrFormat(
      "a step of %g us is too long to follow a spike well with this method and membrane, "
      "so rates may be off by several percent or more; keep dt_us at or below %.2g",
      longest, accurate);
}

std::optional<std::string> DiscardWarning(const v1::JobSpec& spec) {
  const auto& discards = spec.parameters().discard_ms();
  const double usual = Parameters().discard_ms;
  if (spec.single_trial() || discards.empty() || std::ranges::min(discards) >= usual) {
    return std::nullopt;
  }
  return absl::StrFormat(
      "with discard_ms under %g, every trial still shows its start from rest, so rates may be off "
      "by more than their errors say; discard more, or use a single trial",
      usual);
}

std::optional<std::string> LeafDrawWarning(const v1::JobSpec& spec) {
  const v1::Parameters& p = spec.parameters();
  // Only a job that draws leaf values has a leaf seed.
  if (spec.has_tree() || p.leaf_seed_size() != 1) return std::nullopt;
  return "each shape gets one draw of its leaves' values, and the errors leave that draw out; "
         "sweep leaf_seed to see how much it matters";
}

}  // namespace

std::vector<std::string> AccuracyWarnings(const v1::JobSpec& spec) {
  std::vector<std::string> warnings;
  for (const auto find : {EulerStepWarning, DiscardWarning, LeafDrawWarning}) {
    if (auto warning = find(spec)) warnings.push_back(*std::move(warning));
  }
  return warnings;
}

}  // namespace heminode::server
