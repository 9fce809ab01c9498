#include "server/tables/shared_notes.h"

#include "absl/strings/str_cat.h"

namespace heminode::server {

std::string ZeroRateNote(v1::ZeroRateReason reason) {
  switch (reason) {
    case v1::ZERO_RATE_REASON_BELOW_THRESHOLD:
      return "the input is below threshold";
    case v1::ZERO_RATE_REASON_BELOW_SPIKE_LEVEL:
      return "the root oscillates below the spike level";
    case v1::ZERO_RATE_REASON_DEPOLARISATION_BLOCK:
      return "depolarisation block";
    case v1::ZERO_RATE_REASON_NOT_REARMED:
      return "the root stays above the re-arm level";
    case v1::ZERO_RATE_REASON_MIXED:
      return "silent for several reasons; see --table trees";
    default:
      return "";
  }
}

void AddNotesOnSummarisedTrees(const v1::JobSpec& spec, TableWriter& writer) {
  if (spec.lesion() != v1::LESION_UNSPECIFIED) {
    writer.AddNote("The summary leaves out the trees that have lost a leaf; see --table trees.");
  }
  if (!spec.has_collection()) return;
  writer.AddNote(
      "The population_ columns treat the trees as a random sample, and describe the population "
      "that they came from. The other columns describe just these trees, so their errors come from "
      "simulation noise alone.");
  constexpr int kFewTrees = 30;
  if (spec.collection().trees_size() < kFewTrees) {
    writer.AddNote(absl::StrCat("With fewer than ", kFewTrees,
                                " trees, the population's errors are rough, and two of them cover "
                                "the true value less than 95% of the time."));
  }
}

}  // namespace heminode::server
