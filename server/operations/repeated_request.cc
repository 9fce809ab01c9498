#include "server/operations/repeated_request.h"

#include "server/planning/chosen.h"
#include "server/results/job_reader.h"

namespace heminode::server::operations {
namespace {

// Version 0.1 did not store the request, so there its default step counts as not named.
bool NamesStep(const StoredSpecs& specs, const v1::JobSpec& resolved) {
  if (specs.requested.empty()) {
    const auto& steps_us = resolved.parameters().dt_us();
    return resolved.chosen().dt_us().empty() &&
           (steps_us.size() != 1 || steps_us[0] != (resolved.single_trial() ? 10 : 50));
  }
  const absl::StatusOr<v1::JobSpec> requested = ParseStoredSpec(specs.requested);
  return !requested.ok() || !requested->parameters().dt_us().empty();
}

}  // namespace

bool DifferOnlyInChoices(const StoredSpecs& stored, const StoredSpecs& repeated) {
  absl::StatusOr<v1::JobSpec> first = ParseStoredSpec(stored.resolved);
  absl::StatusOr<v1::JobSpec> second = ParseStoredSpec(repeated.resolved);
  if (!first.ok() || !second.ok()) return false;
  const bool has_named_step = NamesStep(stored, *first) || NamesStep(repeated, *second);
  for (v1::JobSpec* spec : {&*first, &*second}) {
    ReopenChoices(*spec);
    if (!has_named_step) spec->mutable_parameters()->clear_dt_us();
    spec->clear_pinned();
    spec->clear_rounds();
  }
  return first->SerializeAsString() == second->SerializeAsString();
}

}  // namespace heminode::server::operations
