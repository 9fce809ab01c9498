#include "server/planning/advice.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "server/parameters/grid.h"
#include "server/planning/convert.h"
#include "server/planning/defaults.h"
#include "server/planning/stimulus.h"
#include "server/planning/surveys.h"

namespace heminode::server {
namespace {

constexpr double kHourS = 3600;
constexpr int64_t kSuggestedSamples = 2000;

std::string DescribeTrees(const v1::JobSpec& spec) {
  if (spec.has_tree()) return absl::StrCat("a ", spec.tree().parents_size(), "-node tree");
  if (const int count = spec.collection().trees_size(); count > 0) {
    return absl::StrCat("a collection of ", count, count == 1 ? " tree" : " trees");
  }
  const v1::Ensemble& ensemble = spec.ensemble();
  std::string text = ensemble.name().empty() ? "a custom ensemble" : ensemble.name();
  if (ensemble.samples() > 0) text = absl::StrCat(ensemble.samples(), " draws from ", text);
  if (ensemble.group_by() != v1::GROUP_BY_UNSPECIFIED) {
    absl::StrAppend(&text, " by ", EnumWord(ensemble.group_by()));
  }
  return text;
}

void DescribeStimulus(const v1::Stimulus& stimulus, std::vector<std::string>& parts) {
  if (stimulus.has_waveform()) {
    parts.push_back(
        absl::StrCat("a waveform of ", stimulus.waveform().times_ms_size(), " samples"));
  } else {
    parts.push_back(absl::StrCat(EnumWord(stimulus.shape()), " stimulus"));
  }
  if (stimulus.leaf_gains_size() == 1)
    parts.push_back(absl::StrCat("gain ", stimulus.leaf_gains(0)));
  if (stimulus.leaf_gains_size() > 1) parts.emplace_back("gain by leaf");
}

// False if the kind always runs a single trial.
bool AsksForSingleTrial(const v1::JobSpec& spec, const UnitPlanner& kind) {
  v1::JobSpec plain;
  kind.ResolveOptions(plain).IgnoreError();
  return spec.single_trial() && !plain.single_trial();
}

// The parameters that are not at their defaults.
std::vector<std::string> DescribeParameters(const v1::JobSpec& spec, const UnitPlanner& kind) {
  v1::JobSpec plain;
  plain.set_kind(spec.kind());
  plain.set_method(spec.method());
  plain.set_coupling(spec.coupling());
  plain.set_single_trial(spec.single_trial());
  *plain.mutable_ensemble() = spec.ensemble();
  plain.mutable_stimulus()->set_shape(spec.stimulus().shape());
  if (spec.stimulus().has_waveform()) plain.mutable_stimulus()->mutable_waveform();
  *plain.mutable_parameters()->mutable_window_ms() = spec.parameters().window_ms();
  *plain.mutable_chosen()->mutable_window_ms() = spec.chosen().window_ms();
  *plain.mutable_parameters()->mutable_mean_precision() = spec.parameters().mean_precision();
  std::vector<std::string> parts;
  FillDefaults(kind, plain, parts).IgnoreError();  // With fewer defaults, more is listed.
  plain.mutable_parameters()->clear_mean_precision();
  if (spec.chosen().window_ms().empty()) plain.mutable_parameters()->clear_window_ms();

  const Grid defaults(plain.parameters());
  const Grid grid(spec.parameters());
  for (const Axis& axis : grid.axes()) {
    const std::string values = grid.Describe(axis);
    const auto same = [&](const Axis& other) {
      return other.field == axis.field && defaults.Describe(other) == values;
    };
    if (std::ranges::any_of(defaults.axes(), same)) continue;
    parts.push_back(absl::StrCat(ParameterOfField(axis.field).name, " ", values));
  }
  return parts;
}

std::string RoughTime(double seconds) {
  if (seconds < 2 * kHourS) return absl::StrFormat("%.0f minutes", seconds / 60);
  if (seconds < 72 * kHourS) return absl::StrFormat("%.0f hours", seconds / kHourS);
  return absl::StrFormat("%.0f days", seconds / (24 * kHourS));
}

std::vector<std::string> CheaperWays(const v1::JobSpec& spec, const UnitPlanner& kind,
                                     int64_t trees) {
  std::vector<std::string> ways;
  if (HasMeanPrecision(spec)) {
    ways.emplace_back("a looser --mean-precision");
  } else if (spec.has_ensemble()) {
    if (Uses(spec.kind(), v1::SCOPE_MEAN_PRECISION) && !spec.single_trial()) {
      ways.emplace_back("--mean-precision 0.5%");
    }
    if (spec.ensemble().samples() > 0) {
      ways.emplace_back("a smaller --samples");
    } else if (trees > kSuggestedSamples) {
      ways.push_back(absl::StrCat("--samples ", kSuggestedSamples));
    }
    if (spec.ensemble().group_by() != v1::GROUP_BY_SIZE) ways.emplace_back("--group-by size");
  }
  if (spec.model() != v1::MODEL_EFFECTIVE) ways.emplace_back("--model effective");
  if (spec.method() == v1::METHOD_EULER) ways.emplace_back("--method fast");
  if (AsksForSingleTrial(spec, kind)) {
    ways.emplace_back("leaving out --single-trial");
  }
  if (!spec.parameters().duration_s().empty()) ways.emplace_back("a shorter --duration");
  if (!spec.parameters().precision().empty()) ways.emplace_back("a looser --precision");
  if (Grid(spec.parameters()).size() > 1) ways.emplace_back("a coarser grid");
  return ways;
}

}  // namespace

std::string DescribeSpec(const v1::JobSpec& spec, const UnitPlanner& kind) {
  std::vector<std::string> parts = {
      absl::StrCat(EnumWord(spec.kind()), " of ", DescribeTrees(spec))};
  if (spec.remove_size() == 1)
    parts.push_back(absl::StrCat("without node ", Excerpt(spec.remove(0))));
  if (spec.remove_size() > 1)
    parts.push_back(absl::StrCat("without ", spec.remove_size(), " nodes"));
  if (spec.lesion() == v1::LESION_EACH_LEAF) parts.emplace_back("each leaf lost in turn");
  if (!spec.link_kappas_ms_per_cm2().empty()) parts.emplace_back("kappa by link");
  if (spec.coupling() != v1::COUPLING_UNSPECIFIED)
    parts.push_back(EnumWord(spec.coupling()) + " coupling");
  if (spec.model() != v1::MODEL_NETWORK) {
    parts.push_back(EnumWord(spec.model()) + " model");
  }
  if (spec.method() == v1::METHOD_EULER) parts.emplace_back("euler");
  if (AsksForSingleTrial(spec, kind)) parts.emplace_back("single trial");
  if (!spec.leaf_inputs().current_ua_per_cm2().empty()) parts.emplace_back("current by leaf");
  if (!spec.leaf_inputs().noise_ua2_ms_per_cm4().empty()) parts.emplace_back("noise by leaf");
  if (HasStimulus(spec)) DescribeStimulus(spec.stimulus(), parts);
  for (std::string& part : DescribeParameters(spec, kind)) parts.push_back(std::move(part));
  return absl::StrJoin(parts, ", ");
}

std::optional<std::string> CostWarning(const v1::JobSpec& spec, const UnitPlanner& kind,
                                       int64_t trees, double core_s, int threads) {
  threads = std::max(threads, 1);
  const double wall_s = core_s / threads;
  // On a large server the job may end soon, and still take hours of everyone's cores.
  if (wall_s < kHourS && core_s < 8 * kHourS) return std::nullopt;
  std::string text = absl::StrFormat("this job%s is expected to take about %s on %d %s",
                                     HasMeanPrecision(spec) ? "'s first round" : "",
                                     RoughTime(wall_s), threads, threads == 1 ? "core" : "cores");
  const std::vector<std::string> ways = CheaperWays(spec, kind, trees);
  if (!ways.empty()) absl::StrAppend(&text, "; cheaper ways: ", absl::StrJoin(ways, ", "));
  return text;
}

std::string FirstRoundWarning(const v1::JobSpec& spec) {
  double first_s = 0;
  double most_s = 0;
  const Grid grid(spec.parameters());
  for (const v1::Round::Runs& runs : spec.rounds(0).runs()) {
    first_s += runs.trees_size() * runs.durations_s(0);
    most_s += grid.At(runs.point()).max_total_duration_s();
  }
  return absl::StrFormat(
      "the estimate is for the first round only; the job goes on until it has the mean_precision, "
      "and max_total_duration allows it up to %.0f times as much work",
      most_s / first_s);
}

}  // namespace heminode::server
