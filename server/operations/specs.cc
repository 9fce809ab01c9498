#include "server/operations/specs.h"

#include <utility>

#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
#include "server/operations/omitted.h"
#include "server/operations/uploads.h"
#include "server/parameters/parameter.h"
#include "server/planning/saved_spec.h"

namespace heminode::server::operations {

absl::StatusOr<v1::ListParametersResponse> ListParameters(Backend&, const Caller& caller,
                                                          const v1::ListParametersRequest&) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  v1::ListParametersResponse response;
  for (const Parameter& parameter : AllParameters()) {
    v1::ParameterInfo& info = *response.add_parameters();
    info.set_name(parameter.name);
    info.set_field(parameter.axis->name());
    info.set_help(parameter.help);
    info.set_type(parameter.type());
    *info.mutable_rules() = parameter.rules;
    for (int number = 1; number <= v1::JobKind_MAX; ++number) {
      const auto kind = static_cast<v1::JobKind>(number);
      if (Uses(kind, parameter.rules.scope())) info.add_kinds(kind);
    }
  }
  return response;
}

absl::StatusOr<v1::MergeSpecResponse> MergeSpec(Backend& backend, const Caller& caller,
                                                const v1::MergeSpecRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  v1::MergeSpecRequest whole = request;
  v1::JobSpec& saved = *whole.mutable_saved();
  v1::JobSpec& changes = *whole.mutable_changes();
  HEMINODE_ASSIGN_OR_RETURN(changes, ExpandSpec(backend, caller, std::move(changes)));
  absl::StatusOr<v1::JobSpec> expanded = ExpandSpec(backend, caller, saved);
  // Data that is gone may be what the changes replace.
  if (!expanded.ok() && (ReplacesTrees(changes) || ReplacesWaveform(changes))) {
    saved.clear_omitted();
    expanded = ExpandSpec(backend, caller, saved);
  }
  HEMINODE_ASSIGN_OR_RETURN(saved, std::move(expanded));

  HEMINODE_ASSIGN_OR_RETURN(const JobKind* saved_kind, FindKind(saved.kind()));
  v1::MergeSpecResponse response;
  HEMINODE_ASSIGN_OR_RETURN(*response.mutable_spec(), ApplyChanges(whole, *saved_kind));
  HEMINODE_ASSIGN_OR_RETURN(const JobKind* kind, FindKind(response.spec().kind()));
  for (const Table& table : kind->Tables(response.spec())) response.add_tables(table.name);
  const std::string& changes_job = request.changes().omitted().job_id();
  const bool keeps_data = !ReplacesTrees(changes) ||
                          (response.spec().stimulus().has_waveform() && !ReplacesWaveform(changes));
  Abridge(changes_job.empty() && keeps_data ? request.saved().omitted().job_id() : changes_job,
          *response.mutable_spec());
  return response;
}

}  // namespace heminode::server::operations
