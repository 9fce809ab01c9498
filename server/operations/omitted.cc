#include "server/operations/omitted.h"

#include <string_view>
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

// A part of a spec that is omitted as a whole.
struct BulkPart {
  const char* name;
  bool (*is_missing)(const v1::JobSpec& spec);
  void (*move)(v1::JobSpec& from, v1::JobSpec& to);
  std::string (*describe)(const v1::JobSpec& bulk);
};

constexpr BulkPart kTreesPart = {
    "trees",
    [](const v1::JobSpec& spec) { return spec.trees_case() == v1::JobSpec::TREES_NOT_SET; },
    [](v1::JobSpec& from, v1::JobSpec& to) {
      if (from.has_tree()) to.set_allocated_tree(from.release_tree());
      if (from.has_collection()) to.set_allocated_collection(from.release_collection());
    },
    [](const v1::JobSpec& bulk) {
      return bulk.has_tree() ? absl::StrCat("a tree of ", bulk.tree().parents_size(), " nodes")
                             : absl::StrCat(bulk.collection().trees_size(), " trees");
    }};

constexpr BulkPart kWaveformPart = {
    "waveform",
    [](const v1::JobSpec& spec) {
      return spec.stimulus().shape() == v1::STIMULUS_SHAPE_WAVEFORM &&
             !spec.stimulus().has_waveform();
    },
    [](v1::JobSpec& from, v1::JobSpec& to) {
      if (!from.stimulus().has_waveform()) return;
      to.mutable_stimulus()->set_allocated_waveform(from.mutable_stimulus()->release_waveform());
      // The shape shows that the waveform is missing.
      if (from.stimulus().shape() == v1::STIMULUS_SHAPE_UNSPECIFIED) {
        from.mutable_stimulus()->set_shape(v1::STIMULUS_SHAPE_WAVEFORM);
      }
    },
    [](const v1::JobSpec& bulk) {
      return absl::StrCat("a waveform of ", bulk.stimulus().waveform().times_ms_size(), " samples");
    }};

void OmitPart(const BulkPart& part, v1::JobSpec& spec) {
  v1::JobSpec bulk;
  part.move(spec, bulk);
  if (bulk.ByteSizeLong() == 0) return;
  v1::OmittedData& omitted = *spec.mutable_omitted();
  // With both parts, their hashes follow each other.
  omitted.mutable_sha256()->append(Sha256(bulk.SerializeAsString()));
  absl::StrAppend(omitted.mutable_description(), omitted.description().empty() ? "" : " and ",
                  part.describe(bulk));
}

absl::Status RestorePart(const Store& store, const BulkPart& part, const v1::OmittedData& omitted,
                         v1::JobSpec& spec) {
  const bool is_plural = std::string_view(part.name).ends_with('s');
  const auto missing = [&](const std::string& why) {
    return absl::InvalidArgumentError(absl::StrCat("the spec omits its ", part.name, " (",
                                                   Excerpt(omitted.description()), "), and ", why,
                                                   "; give the ", part.name, " again"));
  };
  const char* them = is_plural ? "them" : "it";
  if (omitted.job_id().empty()) return missing(absl::StrCat("names no job that has ", them));
  const std::string job = "job " + Excerpt(omitted.job_id());
  const absl::StatusOr<int64_t> id = ParseJobId(omitted.job_id());
  const absl::StatusOr<std::string> bytes = id.ok() ? ReadJobSpec(store, *id) : id.status();
  if (absl::IsNotFound(bytes.status())) {
    return missing(absl::StrCat("this server has no ", job, " to copy ", them, " from"));
  }
  HEMINODE_RETURN_IF_ERROR(bytes.status());
  HEMINODE_ASSIGN_OR_RETURN(v1::JobSpec stored, ParseStoredSpec(*bytes));
  v1::JobSpec bulk;
  part.move(stored, bulk);
  if (omitted.sha256().find(Sha256(bulk.SerializeAsString())) == std::string::npos) {
    return missing(absl::StrCat("this server's ", job, is_plural ? " has other " : " has another ",
                                part.name));
  }
  part.move(bulk, spec);
  return absl::OkStatus();
}

}  // namespace

void Abridge(const std::string& job_id, v1::JobSpec& spec) {
  spec.clear_rounds();
  if (spec.ByteSizeLong() <= kMaxWholeSpecBytes) return;
  // Version 0.1 sent one tree whatever its size, and programs may rely on that.
  const v1::Tree& tree = spec.tree();
  const bool is_plain_tree =
      spec.has_tree() && !tree.has_geometry() && tree.link_kappas_ms_per_cm2().empty();
  if (!is_plain_tree &&
      spec.ByteSizeLong() - spec.stimulus().waveform().ByteSizeLong() > kMaxWholeSpecBytes) {
    OmitPart(kTreesPart, spec);
  }
  if (spec.ByteSizeLong() > kMaxWholeSpecBytes) OmitPart(kWaveformPart, spec);
  if (spec.has_omitted()) spec.mutable_omitted()->set_job_id(job_id);
}

absl::Status RestoreOmitted(const Store& store, v1::JobSpec& spec) {
  if (!spec.has_omitted()) return absl::OkStatus();
  const v1::OmittedData omitted = std::move(*spec.mutable_omitted());
  spec.clear_omitted();
  for (const BulkPart& part : {kTreesPart, kWaveformPart}) {
    if (part.is_missing(spec)) HEMINODE_RETURN_IF_ERROR(RestorePart(store, part, omitted, spec));
  }
  return absl::OkStatus();
}

}  // namespace heminode::server::operations
