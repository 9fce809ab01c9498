#include "server/operations/specs.h"

#include "heminode/status_macros.h"
#include "server/kinds/registry.h"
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

absl::StatusOr<v1::MergeSpecResponse> MergeSpec(Backend&, const Caller& caller,
                                                const v1::MergeSpecRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  HEMINODE_ASSIGN_OR_RETURN(const JobKind* saved_kind, FindKind(request.saved().kind()));
  v1::MergeSpecResponse response;
  HEMINODE_ASSIGN_OR_RETURN(*response.mutable_spec(), ApplyChanges(request, *saved_kind));
  HEMINODE_ASSIGN_OR_RETURN(const JobKind* kind, FindKind(response.spec().kind()));
  for (const Table& table : kind->Tables(response.spec())) response.add_tables(table.name);
  return response;
}

}  // namespace heminode::server::operations
