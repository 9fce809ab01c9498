#include "client/spec/build_spec.h"

#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/connection/server_version.h"
#include "client/output/console.h"
#include "client/spec/changes.h"
#include "client/spec/spec_file.h"
#include "client/spec/spec_flags.h"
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

bool NeedsCurrentServer(const v1::JobSpec& spec) {
  return spec.has_collection() || spec.coupling() > v1::COUPLING_UNIFORM ||
         !spec.link_kappas_ms_per_cm2().empty() || !spec.remove().empty() ||
         spec.lesion() != v1::LESION_UNSPECIFIED ||
         !spec.parameters().resistivity_ohm_cm().empty() ||
         !spec.parameters().node_length_um().empty();
}

bool NeedsStimuli(const v1::JobSpec& spec) { return spec.has_stimulus() || HasPsth(spec.kind()); }

absl::StatusOr<v1::MergeSpecRequest> MergeRequest(Arguments arguments, Connection& connection,
                                                  v1::JobKind kind, bool prints_table) {
  v1::MergeSpecRequest request;
  if (const auto path = arguments.Value("spec")) {
    HEMINODE_ASSIGN_OR_RETURN(*request.mutable_saved(), LoadSpec(*path, connection));
  }
  if (prints_table && !HasPsth(kind == v1::JOB_KIND_UNSPECIFIED ? request.saved().kind() : kind)) {
    arguments.flags.erase("bin-width-ms");
  }
  v1::JobSpec& changes = *request.mutable_changes();
  HEMINODE_ASSIGN_OR_RETURN(changes, ChangesFromFlags(arguments, request.saved(), connection));
  changes.set_kind(kind);
  if (request.saved().trees_case() == v1::JobSpec::TREES_NOT_SET &&
      !request.saved().has_omitted() && !changes.has_tree() && !changes.has_collection() &&
      changes.ensemble().name().empty() && changes.ensemble().branching().empty()) {
    return absl::InvalidArgumentError(
        "name a tree with --parents or --tree-file, or an ensemble with --ensemble or --branching");
  }
  if (NeedsCurrentServer(request.saved()) || NeedsCurrentServer(changes)) {
    HEMINODE_RETURN_IF_ERROR(
        RequireCurrentServer(connection, "collections, lesions and unequal links"));
  }
  if (NeedsStimuli(request.saved()) || NeedsStimuli(changes)) {
    HEMINODE_RETURN_IF_ERROR(RequireCurrentServer(connection, "stimuli"));
  }
  return request;
}

// A collection may be too large for a request, so its first tree stands in for it. An empty
// waveform stands in for a waveform.
absl::StatusOr<v1::MergeSpecResponse> CallMergeSpec(Connection& connection,
                                                    v1::MergeSpecRequest request) {
  v1::Collection collection;
  const auto set_aside = [&collection](v1::JobSpec& spec) {
    collection = std::exchange(*spec.mutable_collection(), {});
    *spec.mutable_collection()->add_trees() = collection.trees(0);
  };
  if (request.saved().collection().trees_size() > 0) set_aside(*request.mutable_saved());
  if (request.changes().collection().trees_size() > 0) set_aside(*request.mutable_changes());
  std::optional<v1::Waveform> waveform;
  for (v1::JobSpec* sent :
       {request.has_saved() ? request.mutable_saved() : nullptr, request.mutable_changes()}) {
    if (sent == nullptr || !sent->stimulus().has_waveform()) continue;
    waveform = std::exchange(*sent->mutable_stimulus()->mutable_waveform(), {});
  }
  HEMINODE_ASSIGN_OR_RETURN(auto merged, connection.Call<v1::MergeSpecResponse>(request));
  v1::JobSpec& spec = *merged.mutable_spec();
  const bool changes_trees = request.changes().has_tree() || request.changes().has_collection();
  RestoreOmittedData(changes_trees ? request.changes() : request.saved(), spec);
  if (spec.has_collection() && collection.trees_size() > 0)
    *spec.mutable_collection() = std::move(collection);
  if (waveform && spec.stimulus().has_waveform()) {
    *spec.mutable_stimulus()->mutable_waveform() = *std::move(waveform);
  }
  return merged;
}

}  // namespace

absl::StatusOr<v1::JobSpec> BuildSpec(const Arguments& arguments, Connection& connection,
                                      v1::JobKind kind) {
  HEMINODE_ASSIGN_OR_RETURN(v1::MergeSpecRequest request,
                            MergeRequest(arguments, connection, kind, /*prints_table=*/false));
  if (!request.has_saved()) return std::move(*request.mutable_changes());
  HEMINODE_ASSIGN_OR_RETURN(auto merged, CallMergeSpec(connection, std::move(request)));
  return std::move(*merged.mutable_spec());
}

absl::StatusOr<v1::MergeSpecResponse> BuildSpecAndListTables(const Arguments& arguments,
                                                             Connection& connection,
                                                             v1::JobKind kind) {
  HEMINODE_ASSIGN_OR_RETURN(v1::MergeSpecRequest request,
                            MergeRequest(arguments, connection, kind, /*prints_table=*/true));
  return CallMergeSpec(connection, std::move(request));
}

void RestoreOmittedData(const v1::JobSpec& sent, v1::JobSpec& reply) {
  if (!reply.has_omitted() || !reply.omitted().job_id().empty()) return;
  reply.clear_omitted();
  if (sent.has_tree()) *reply.mutable_tree() = sent.tree();
  if (sent.has_collection()) *reply.mutable_collection() = sent.collection();
  if (sent.stimulus().has_waveform() && reply.stimulus().shape() == v1::STIMULUS_SHAPE_WAVEFORM) {
    *reply.mutable_stimulus()->mutable_waveform() = sent.stimulus().waveform();
  }
  if (sent.has_omitted()) *reply.mutable_omitted() = sent.omitted();
}

}  // namespace heminode::client
