#include "server/kinds/firing/firing_kind.h"

#include <algorithm>
#include <utility>

#include "heminode/status_macros.h"
#include "server/kinds/firing/distribution_table.h"
#include "server/kinds/firing/firing_tables.h"
#include "server/kinds/firing/stimulus_table.h"
#include "server/kinds/firing/survey_results.h"
#include "server/planning/stimulus.h"
#include "server/planning/surveys.h"

namespace heminode::server {

absl::StatusOr<UnitMaker> FiringKind::Prepare(const v1::JobSpec& /*spec*/,
                                              const TreeSets& /*trees*/) const {
  return UnitMaker([](const UnitInput& input) -> absl::StatusOr<WorkPtr> {
    HEMINODE_ASSIGN_OR_RETURN(FiringRequest request, RequestFor(input));
    return MakeFiringWork(std::move(request));
  });
}

std::vector<Table> FiringKind::Tables(const v1::JobSpec& spec) const {
  std::vector<Table> tables = WithFiringTables(spec, {});
  if (spec.has_tree() || spec.lesion() != v1::LESION_UNSPECIFIED) std::ranges::reverse(tables);
  if (HasMeanPrecision(spec)) tables.push_back({"distribution", WriteDistributionTable});
  return tables;
}

bool FiringKind::HasRounds(const v1::JobSpec& spec) const { return HasMeanPrecision(spec); }

absl::StatusOr<std::optional<v1::JobSpec>> FiringKind::NextRound(JobResults& job) const {
  return NextSurveyRound(job);
}

void FiringKind::FillTreeResult(const Numbers& numbers, v1::TreeResult& result) const {
  const auto [firing, capped] = ToFiringOutcome(numbers);
  v1::Firing& out = *result.mutable_firing();
  out.set_rate_hz(firing.rate_hz);
  if (firing.rate_se_hz) out.set_rate_se_hz(*firing.rate_se_hz);
  if (firing.cv) out.set_cv(*firing.cv);
  if (firing.cv_se) out.set_cv_se(*firing.cv_se);
  out.set_spikes(firing.spikes);
  out.set_measured_s(firing.measured_s);
  out.set_trials(firing.trials);
  out.set_capped(capped);
  out.set_zero_rate_reason(static_cast<v1::ZeroRateReason>(firing.zero_rate_reason));
}

absl::StatusOr<FiringRequest> FiringKind::RequestFor(const UnitInput& input) {
  HEMINODE_ASSIGN_OR_RETURN(Unit unit, Unit::Create(input.tree, input.parameters));
  const v1::Point& point = input.point;
  if (!point.has_precision()) return FiringRequest{std::move(unit), point.duration_s()};
  return FiringRequest{std::move(unit), point.max_duration_s(), point.precision()};
}

std::vector<Table> FiringKind::WithFiringTables(const v1::JobSpec& spec, std::vector<Table> own) {
  own.push_back({"summary", WriteSummaryTable});
  own.push_back({"trees", WriteFiringTable});
  if (HasStimulus(spec) && Uses(spec.kind(), v1::SCOPE_STIMULUS))
    own.push_back({"stimulus", WriteStimulusTable});
  return own;
}

double FiringKind::MostMeasuredSeconds(const v1::JobSpec& spec, int64_t units) {
  const v1::Parameters& p = spec.parameters();
  double seconds = std::ranges::max(p.precision().empty() ? p.duration_s() : p.max_duration_s());
  if (!p.window_ms().empty() && !spec.single_trial()) {
    seconds = std::max(seconds, std::ranges::max(p.window_ms()) / 1000);
  }
  return static_cast<double>(units) * seconds;
}

}  // namespace heminode::server
