#include "server/operations/uploads.h"

#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "heminode/status_macros.h"
#include "server/operations/omitted.h"
#include "server/planning/convert.h"
#include "server/planning/limits.h"
#include "server/work/clocks.h"

namespace heminode::server::operations {
namespace {

// A message of many tiny items takes far more memory than it has bytes.
constexpr size_t kMaxSpecMemoryBytes = size_t{1} << 30;

absl::Status SpecTooLarge() {
  return absl::InvalidArgumentError(
      absl::StrFormat("with its uploaded parts, the spec passes the limit of %d MiB, or %d MiB in "
                      "memory; split the job",
                      kMaxSpecBytes >> 20, kMaxSpecMemoryBytes >> 20));
}

absl::Status MergeParts(SpecParts& parts, const std::string& owner, v1::JobSpec& spec) {
  const auto ids = std::move(*spec.mutable_uploaded_parts());
  spec.clear_uploaded_parts();
  size_t bytes = spec.ByteSizeLong();
  size_t memory_bytes = 0;
  for (const std::string& id : ids) {
    const auto stored = parts.Get(owner, id, SteadyTime());
    if (stored == nullptr) {
      return absl::NotFoundError(absl::StrFormat(
          "the server no longer has the uploaded part '%s'; upload the spec's parts again. If this "
          "repeats, they pass the limit of %d MiB, so split the job",
          Excerpt(id), kMaxSpecBytes >> 20));
    }
    bytes += stored->size();
    if (bytes > kMaxSpecBytes) return SpecTooLarge();
    v1::JobSpec part;
    if (!part.ParseFromString(*stored)) return absl::InternalError("an uploaded part is damaged");
    memory_bytes += part.SpaceUsedLong();
    if (memory_bytes > kMaxSpecMemoryBytes) return SpecTooLarge();
    // Merging would silently replace the one with the other.
    if (part.trees_case() != v1::JobSpec::TREES_NOT_SET &&
        spec.trees_case() != v1::JobSpec::TREES_NOT_SET && part.trees_case() != spec.trees_case()) {
      return absl::InvalidArgumentError(
          "the spec and its parts must have only one of a tree, a collection and an ensemble");
    }
    if (part.has_collection()) {  // Moving the trees is much faster than copying their names.
      auto& trees = *part.mutable_collection()->mutable_trees();
      for (v1::Tree& tree : trees) *spec.mutable_collection()->add_trees() = std::move(tree);
      trees.Clear();
    }
    spec.MergeFrom(part);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::UploadSpecPartResponse> UploadSpecPart(
    Backend& backend, const Caller& caller, const v1::UploadSpecPartRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  if (!request.part().uploaded_parts().empty() || request.part().has_omitted()) {
    return absl::InvalidArgumentError("a part must not have uploaded_parts or omitted itself");
  }
  v1::UploadSpecPartResponse response;
  HEMINODE_ASSIGN_OR_RETURN(
      *response.mutable_id(),
      backend.spec_parts.Put(caller.name, request.part().SerializeAsString(), SteadyTime()));
  return response;
}

absl::StatusOr<v1::JobSpec> ExpandSpec(Backend& backend, const Caller& caller, v1::JobSpec spec) {
  backend.spec_parts.Expire(SteadyTime());
  const bool is_whole = spec.uploaded_parts().empty() && !spec.has_omitted();
  if (is_whole) return spec;
  HEMINODE_RETURN_IF_ERROR(MergeParts(backend.spec_parts, caller.name, spec));
  HEMINODE_RETURN_IF_ERROR(RestoreOmitted(backend.store, spec));
  if (spec.ByteSizeLong() > kMaxSpecBytes) return SpecTooLarge();
  return spec;
}

}  // namespace heminode::server::operations
