#include "server/kinds/registry.h"

#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/kinds/firing/firing_kind.h"
#include "server/kinds/response/response_kind.h"
#include "server/kinds/spikes/spikes_kind.h"
#include "server/kinds/threshold/threshold_kind.h"
#include "server/kinds/trace/trace_kind.h"

namespace heminode::server {

absl::StatusOr<const JobKind*> FindKind(v1::JobKind kind) {
  static const auto* const kKinds = new std::map<v1::JobKind, const JobKind*>{
      {v1::JOB_KIND_FIRING, new FiringKind},     {v1::JOB_KIND_THRESHOLD, new ThresholdKind},
      {v1::JOB_KIND_SPIKES, new SpikesKind},     {v1::JOB_KIND_TRACE, new TraceKind},
      {v1::JOB_KIND_RESPONSE, new ResponseKind},
  };
  const auto found = kKinds->find(kind == v1::JOB_KIND_UNSPECIFIED ? v1::JOB_KIND_FIRING : kind);
  if (found != kKinds->end()) return found->second;
  return absl::InvalidArgumentError(absl::StrCat(
      "this server knows no kind ", kind, "; it is version ", HEMINODE_VERSION, ", so upgrade it"));
}

const JobKind& KindOf(const Plan& plan) { return dynamic_cast<const JobKind&>(plan.kind()); }

absl::StatusOr<Plan> CreatePlan(v1::JobSpec spec) {
  HEMINODE_ASSIGN_OR_RETURN(const JobKind* kind, FindKind(spec.kind()));
  return Plan::Create(std::move(spec), *kind);
}

absl::StatusOr<Plan> RestorePlan(const v1::JobSpec& spec) {
  HEMINODE_ASSIGN_OR_RETURN(const JobKind* kind, FindKind(spec.kind()));
  return Plan::Restore(spec, *kind);
}

}  // namespace heminode::server
