#include "server/operations/omitted.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/crypto/sha256.h"
#include "server/planning/convert.h"
#include "server/results/job_reader.h"
#include "server/store/jobs.h"

namespace heminode::server::operations {
namespace {

// This leaves room in 4 MiB for the rest of a reply.
constexpr size_t kMaxWholeSpecBytes = 4'000'000;

void MoveBulkData(v1::JobSpec& from, v1::JobSpec& to) {
  if (from.has_tree()) to.set_allocated_tree(from.release_tree());
  if (from.has_collection()) to.set_allocated_collection(from.release_collection());
}

}  // namespace

void Abridge(const std::string& job_id, v1::JobSpec& spec) {
  if (spec.ByteSizeLong() <= kMaxWholeSpecBytes) return;
  v1::JobSpec bulk;
  MoveBulkData(spec, bulk);
  if (bulk.ByteSizeLong() == 0) return;
  v1::OmittedData& omitted = *spec.mutable_omitted();
  omitted.set_job_id(job_id);
  omitted.set_sha256(Sha256(bulk.SerializeAsString()));
  omitted.set_description(bulk.has_tree()
                              ? absl::StrCat("a tree of ", bulk.tree().parents_size(), " nodes")
                              : absl::StrCat(bulk.collection().trees_size(), " trees"));
}

absl::Status RestoreOmitted(const Store& store, v1::JobSpec& spec) {
  if (!spec.has_omitted()) return absl::OkStatus();
  const v1::OmittedData omitted = std::move(*spec.mutable_omitted());
  spec.clear_omitted();
  if (spec.trees_case() != v1::JobSpec::TREES_NOT_SET) return absl::OkStatus();

  const auto missing = [&omitted](const std::string& why) {
    return absl::InvalidArgumentError(absl::StrCat("the spec omits its trees (",
                                                   Excerpt(omitted.description()), "), and ", why,
                                                   "; give the trees again"));
  };
  if (omitted.job_id().empty()) return missing("names no job that has them");
  const std::string job = "job " + Excerpt(omitted.job_id());
  const absl::StatusOr<int64_t> id = ParseJobId(omitted.job_id());
  const absl::StatusOr<std::string> bytes = id.ok() ? ReadJobSpec(store, *id) : id.status();
  if (absl::IsNotFound(bytes.status()))
    return missing("this server has no " + job + " to copy them from");
  HEMINODE_RETURN_IF_ERROR(bytes.status());
  HEMINODE_ASSIGN_OR_RETURN(v1::JobSpec stored, ParseStoredSpec(*bytes));
  v1::JobSpec bulk;
  MoveBulkData(stored, bulk);
  if (Sha256(bulk.SerializeAsString()) != omitted.sha256())
    return missing("this server's " + job + " has other trees");
  MoveBulkData(bulk, spec);
  return absl::OkStatus();
}

}  // namespace heminode::server::operations
