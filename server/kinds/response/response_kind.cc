#include "server/kinds/response/response_kind.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/response/stimulus_analysis.h"
#include "heminode/status_macros.h"
#include "heminode/stimulus/band_noise.h"
#include "server/kinds/response/response_outcome.h"
#include "server/kinds/response/response_tables.h"
#include "server/kinds/response/response_work.h"
#include "server/parameters/grid.h"
#include "server/planning/chosen.h"
#include "server/planning/convert.h"
#include "server/planning/stimulus.h"

namespace heminode::server {
namespace {

// docs/responses.md lists these limits.
constexpr double kMaxPsthBins = 100'000;
// A batch holds its trials' spikes until they end.
constexpr double kMaxResponseWindowMs = 1e6;
// In a job's outcomes. They take 8 bytes each, on disk and while a table is read.
constexpr double kMaxResponseNumbers = 5e7;

double BinWidthMs(const v1::Point& point, const Stimulus& stimulus) {
  return point.has_bin_width_ms() ? point.bin_width_ms() : internal::SuitableBinMs(stimulus);
}

// Every width meets every window, since both are axes of the grid.
absl::Status CheckBins(const v1::JobSpec& spec) {
  const auto& windows =
      spec.chosen().window_ms().empty() ? spec.parameters().window_ms() : spec.chosen().window_ms();
  const auto [shortest_ms, longest_ms] = std::ranges::minmax(windows);
  if (longest_ms > kMaxResponseWindowMs) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "a response's window can be up to %.0f ms, not %.0f ms; use more and shorter trials",
        kMaxResponseWindowMs, longest_ms));
  }
  if (spec.parameters().bin_width_ms().empty()) return absl::OkStatus();
  const auto [narrowest_ms, widest_ms] = std::ranges::minmax(spec.parameters().bin_width_ms());
  if (widest_ms > shortest_ms * (1 + 1e-9)) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "a bin of %g ms is longer than the window of %g ms; lower bin_width_ms, or leave it out",
        widest_ms, shortest_ms));
  }
  if (longest_ms / narrowest_ms <= kMaxPsthBins * (1 + 1e-9)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrFormat("a window of %g ms has %.0f bins of %g ms, and the limit is %.0f; raise "
                      "bin_width_ms to %g or "
                      "more",
                      longest_ms, std::ceil(longest_ms / narrowest_ms), narrowest_ms, kMaxPsthBins,
                      longest_ms / kMaxPsthBins));
}

// The mean size of a unit's outcome, judged from a sample of the points.
absl::StatusOr<double> NumbersPerUnit(const v1::JobSpec& spec) {
  HEMINODE_ASSIGN_OR_RETURN(const JobParameters parameters, JobParameters::Create(spec));
  const Grid grid(spec.parameters());
  const int64_t count = std::min<int64_t>(grid.size(), 256);
  double numbers = 0;
  for (int64_t i = 0; i < count; ++i) {
    const int64_t index = SpreadIndex(i, count, grid.size());
    v1::Point point = grid.At(index);
    ApplyChosen(spec.chosen(), index, point);
    const Stimulus s = parameters.At(point).stimulus;
    // More harmonics than the limit get their own error.
    const int64_t harmonics = s.kind == StimulusKind::kNoise ? internal::HarmonicCount(s) : 0;
    numbers +=
        ResponseNumberCount(s.window_ms / BinWidthMs(point, s),
                            static_cast<double>(std::min(harmonics, internal::kMaxHarmonics)));
  }
  return numbers / static_cast<double>(count);
}

}  // namespace

absl::StatusOr<UnitMaker> ResponseKind::Prepare(const v1::JobSpec& /*spec*/,
                                                const TreeSets& /*trees*/) const {
  return UnitMaker([](const UnitInput& input) -> absl::StatusOr<WorkPtr> {
    HEMINODE_ASSIGN_OR_RETURN(Unit unit, Unit::Create(input.tree, input.parameters));
    return MakeResponseWork(std::move(unit), input.point.duration_s(),
                            BinWidthMs(input.point, input.parameters.stimulus));
  });
}

absl::Status ResponseKind::CheckLimits(const v1::JobSpec& spec, int64_t units) const {
  HEMINODE_RETURN_IF_ERROR(CheckBins(spec));
  HEMINODE_ASSIGN_OR_RETURN(const double per_unit, NumbersPerUnit(spec));
  const double numbers = per_unit * static_cast<double>(units);
  if (numbers <= kMaxResponseNumbers) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "the job's results would take %.0f MB, and the limit is %.0f MB; use fewer trees or points, "
      "a larger bin_width_ms%s",
      8e-6 * numbers, 8e-6 * kMaxResponseNumbers,
      ShapeOf(spec) == v1::STIMULUS_SHAPE_NOISE ? ", or a shorter window_ms"
                                                : ", or several jobs"));
}

std::optional<std::string> ResponseKind::Warning(const v1::JobSpec& spec) const {
  const v1::Parameters& p = spec.parameters();
  if (p.bin_width_ms().empty()) return std::nullopt;
  const double bin_ms = std::ranges::min(p.bin_width_ms());
  const double dt_us = std::ranges::max(p.dt_us());
  if (1000 * bin_ms >= dt_us * (1 - 1e-9)) return std::nullopt;
  return absl::StrFormat(
      "bins of %g ms are shorter than the step of %g us, so the PSTH may show the steps; lower "
      "dt_us, or raise bin_width_ms",
      bin_ms, dt_us);
}

std::vector<Table> ResponseKind::Tables(const v1::JobSpec& spec) const {
  std::vector<Table> tables = {{"summary", WriteResponseSummary}, {"trees", WriteResponseTrees}};
  if (spec.has_tree() || spec.lesion() != v1::LESION_UNSPECIFIED) std::ranges::reverse(tables);
  tables.push_back({"psth", WritePsthTable});
  if (ShapeOf(spec) == v1::STIMULUS_SHAPE_NOISE) tables.push_back({"spectrum", WriteSpectrumTable});
  return tables;
}

}  // namespace heminode::server
