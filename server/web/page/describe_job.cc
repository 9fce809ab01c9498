#include "server/web/page/describe_job.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>
#include <vector>

#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/operations/jobs.h"
#include "server/operations/omitted.h"
#include "server/parameters/parameter.h"
#include "server/planning/defaults.h"
#include "server/planning/saved_spec.h"
#include "server/store/search.h"
#include "server/web/page/job_form.h"
#include "server/web/page/list_queue.h"
#include "server/web/page/snippets.h"

namespace heminode::server::web {
namespace {

struct Spacing {
  double unevenness = 0;  // The SD of the steps over their mean.
  bool is_even = true;    // Whether every step is within 5% of the mean.
};

Spacing SpacingOf(const std::vector<double>& sorted) {
  const auto steps = static_cast<double>(sorted.size() - 1);
  const double mean = (sorted.back() - sorted.front()) / steps;
  Spacing spacing;
  double squares = 0;
  for (size_t i = 1; i < sorted.size(); ++i) {
    const double deviation = (sorted[i] - sorted[i - 1]) / mean - 1;
    squares += deviation * deviation;
    spacing.is_even = spacing.is_even && std::abs(deviation) <= 0.05;
  }
  spacing.unevenness = std::sqrt(squares / steps);
  return spacing;
}

// The same rule as in the Python package's plots, which a test compares it with.
bool SuitsLogarithmicAxis(std::set<double> distinct) {
  distinct.erase(0);
  const std::vector<double> values(distinct.begin(), distinct.end());
  if (values.size() < 2 || values.front() < 0) return false;
  if (values.size() == 2) return values.back() >= 50 * values.front();
  std::vector<double> logarithms = values;
  for (double& value : logarithms) value = std::log(value);
  const Spacing spacing = SpacingOf(logarithms);
  return spacing.unevenness < SpacingOf(values).unevenness &&
         (values.back() >= 10 * values.front() || spacing.is_even);
}

void AddSweptParameters(const v1::Parameters& axes, v1::JobDescription& description) {
  for (const Parameter& parameter : AllParameters()) {
    if (parameter.Count(axes) < 2) continue;
    v1::SweptParameter& swept = *description.add_swept();
    swept.set_name(parameter.name);
    swept.set_unit(parameter.rules.unit());
    for (int i = 0; i < parameter.Count(axes); ++i) swept.add_values(parameter.At(axes, i));
    swept.set_logarithmic(SuitsLogarithmicAxis({swept.values().begin(), swept.values().end()}));
  }
}

// What the user asked for, with its trees and its waveform, and without the server's defaults.
absl::StatusOr<v1::JobSpec> RecoverRequest(const StoredSpecs& stored, const JobKind& kind) {
  HEMINODE_ASSIGN_OR_RETURN(v1::JobSpec resolved, ParseStoredSpec(stored.resolved));
  HEMINODE_ASSIGN_OR_RETURN(v1::JobSpec request, ParseStoredSpec(stored.requested));
  // Uploaded parts may have held any setting, and they are gone.
  const bool had_parts = !request.uploaded_parts().empty();
  if (stored.requested.empty() || had_parts) {
    request = std::move(resolved);
  } else {
    request.clear_omitted();
    if (resolved.has_tree()) *request.mutable_tree() = resolved.tree();
    if (resolved.has_collection()) *request.mutable_collection() = resolved.collection();
    if (resolved.stimulus().has_waveform()) *request.mutable_stimulus() = resolved.stimulus();
  }
  if (IsResolved(request)) {
    // Such a spec may be from an earlier version, whose defaults this version would not choose.
    if (!had_parts) {
      request.add_pinned("dt_us");
      request.add_pinned("discard_ms");
    }
    // Any change makes ApplyChanges remove the defaults, and this one is easily undone.
    v1::MergeSpecRequest merge;
    merge.set_clear_single_trial(true);
    *merge.mutable_saved() = std::move(request);
    HEMINODE_ASSIGN_OR_RETURN(request, ApplyChanges(merge, kind));
    request.set_single_trial(merge.saved().single_trial());
  }
  request.clear_chosen();
  request.clear_pinned();
  return request;
}

}  // namespace

absl::StatusOr<v1::JobDescription> DescribeJob(operations::Backend& backend, const Caller& caller,
                                               const v1::DescribeJobRequest& request) {
  v1::GetJobRequest get;
  get.set_id(request.id());
  v1::JobDescription description;
  HEMINODE_ASSIGN_OR_RETURN(*description.mutable_job(), operations::GetJob(backend, caller, get));
  const v1::Job& job = description.job();
  HEMINODE_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(job.id()));
  HEMINODE_ASSIGN_OR_RETURN(auto places, ReadQueuePlaces(backend.store));
  if (!job.has_end_time()) description.set_place(places[id]);
  description.set_may_change(MayChange(caller, job));

  HEMINODE_ASSIGN_OR_RETURN(const StoredSpecs stored, ReadJobSpecs(backend.store, id));
  HEMINODE_ASSIGN_OR_RETURN(const v1::JobSpec resolved, ParseStoredSpec(stored.resolved));
  HEMINODE_ASSIGN_OR_RETURN(const JobKind* kind, FindKind(resolved.kind()));
  for (const Table& table : kind->Tables(resolved)) description.add_tables(table.name);
  AddSweptParameters(resolved.parameters(), description);

  HEMINODE_ASSIGN_OR_RETURN(v1::JobSpec asked, RecoverRequest(stored, *kind));
  operations::Abridge(job.id(), asked);
  JobForm form = ToForm(std::move(asked));
  description.set_kind(form.kind);
  for (const TypedSetting& setting : form.settings) {
    (*description.mutable_settings())[setting.flag] = setting.text;
  }
  description.set_command(ShellCommand(form, job.label()));
  description.set_python(PythonProgram(form, job.label()));
  if (form.base.ByteSizeLong() > 0) *description.mutable_base() = std::move(form.base);
  return description;
}

}  // namespace heminode::server::web
