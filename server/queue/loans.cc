#include "server/queue/loans.h"

#include "absl/strings/str_cat.h"

namespace heminode::server {

absl::Status CheckLendable(const JobRecord& job) {
  if (!job.records) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("job ", job.id, " keeps spikes or voltages, so only the server can compute it; ",
                   "response, firing and threshold jobs can be offloaded"));
}

absl::Status CheckUpload(const JobRecord& job, JobUnits& units, const Upload& upload) {
  const auto& [unit, key] = upload.loan;
  const auto refuse = [&](const char* fault) {
    return absl::InvalidArgumentError(
        absl::StrCat("the result for unit ", upload.loan.unit, " of job ", job.id, " ", fault));
  };
  if (unit < 0 || unit >= job.total_units) return refuse("belongs to other work");
  const absl::StatusOr<WorkPtr> work = units.At(unit);
  if (!work.ok() || (*work)->digest() != key.digest || !(*work)->HasBatch(key.batch)) {
    return refuse("belongs to other work");
  }

  constexpr double kMaxCoreS = 1e9;
  const bool is_valid = upload.core_s >= 0 && upload.core_s <= kMaxCoreS &&
                        (!upload.result.ok() || (*work)->IsResultOf(key.batch, *upload.result));
  return is_valid ? absl::OkStatus() : refuse("is damaged");
}

}  // namespace heminode::server
