#include "client/spec/build_spec.h"

#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/output/console.h"
#include "client/spec/changes.h"
#include "client/spec/spec_file.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

absl::StatusOr<v1::JobSpec> LoadSpec(const std::string& path, Connection& connection) {
  HEMINODE_ASSIGN_OR_RETURN(const SpecFile file, ReadSpecFile(path));
  for (const std::string& field : file.null_fields) {
    Tell(absl::StrCat("Warning: ", field, " is null in the spec, so it counts as not given."));
  }
  if (!file.engine_version) return file.spec;
  HEMINODE_ASSIGN_OR_RETURN(const auto server,
                            connection.Call<v1::ServerStatus>(v1::GetServerStatusRequest()));
  if (server.engine_version() != *file.engine_version) {
    Tell(absl::StrFormat(
        "Warning: the file was made by engine version %d, and the server has %d, so the numbers "
        "may differ.",
        *file.engine_version, server.engine_version()));
  }
  return file.spec;
}

absl::StatusOr<v1::MergeSpecRequest> MergeRequest(const Arguments& arguments,
                                                  Connection& connection, v1::JobKind kind) {
  v1::MergeSpecRequest request;
  if (const auto path = arguments.Value("spec")) {
    HEMINODE_ASSIGN_OR_RETURN(*request.mutable_saved(), LoadSpec(*path, connection));
  }
  v1::JobSpec& changes = *request.mutable_changes();
  HEMINODE_ASSIGN_OR_RETURN(changes, ChangesFromFlags(arguments, connection));
  changes.set_kind(kind);
  if (request.saved().trees_case() == v1::JobSpec::TREES_NOT_SET && !changes.has_tree() &&
      changes.ensemble().name().empty() && changes.ensemble().branching().empty()) {
    return absl::InvalidArgumentError(
        "name a tree with --parents or --tree-file, or an ensemble with --ensemble or --branching");
  }
  return request;
}

}  // namespace

absl::StatusOr<v1::JobSpec> BuildSpec(const Arguments& arguments, Connection& connection,
                                      v1::JobKind kind) {
  HEMINODE_ASSIGN_OR_RETURN(v1::MergeSpecRequest request,
                            MergeRequest(arguments, connection, kind));
  if (!request.has_saved()) return std::move(*request.mutable_changes());
  HEMINODE_ASSIGN_OR_RETURN(auto merged, connection.Call<v1::MergeSpecResponse>(request));
  return std::move(*merged.mutable_spec());
}

absl::StatusOr<v1::MergeSpecResponse> BuildSpecAndListTables(const Arguments& arguments,
                                                             Connection& connection,
                                                             v1::JobKind kind) {
  HEMINODE_ASSIGN_OR_RETURN(const v1::MergeSpecRequest request,
                            MergeRequest(arguments, connection, kind));
  return connection.Call<v1::MergeSpecResponse>(request);
}

}  // namespace heminode::client
