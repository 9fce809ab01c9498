#include "server/queue/loans.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "server/queue/cache_format.h"

namespace heminode::server {
namespace {

bool IsTallyOf(const FiringWork& work, internal::Batch batch, const std::string& bytes) {
  const absl::StatusOr<internal::Tally> tally = internal::Tally::Decode(bytes);
  if (!tally.ok()) return false;
  const Firing firing = tally->Estimate();
  return firing.trials == internal::TrialsOf(work.unit, batch).count &&
         std::abs(firing.measured_s * 1e6 - static_cast<double>(batch.duration_us)) <= 1;
}

bool IsSoundThreshold(const std::string& bytes) {
  const absl::StatusOr<Threshold> found = DecodeThreshold(bytes);
  return found.ok() && std::isfinite(found->onset.value_or(0) + found->offset.value_or(0) +
                                     found->limit.value_or(0));
}

bool HasBatch(const Work& work, const EntryKey& key) {
  if (CacheDigest(work) != key.digest) return false;
  const auto* firing = std::get_if<FiringWork>(&work.task);
  if (firing == nullptr) return key.batch == internal::Batch{};
  return key.batch.index >= 0 &&
         key.batch.index < internal::BatchCount(firing->unit, firing->duration_s) &&
         key.batch == internal::BatchAt(firing->unit, firing->duration_s, key.batch.index);
}

}  // namespace

absl::Status CheckLendable(const JobRecord& job) {
  if (!job.records) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("job ", job.id, " keeps spikes or voltages, so only the server can compute it; ",
                   "firing and threshold jobs can be offloaded"));
}

absl::Status CheckUpload(const JobRecord& job, JobUnits& units, const Upload& upload) {
  const auto& [unit, key] = upload.loan;
  const auto refuse = [&](const char* fault) {
    return absl::InvalidArgumentError(
        absl::StrCat("the result for unit ", upload.loan.unit, " of job ", job.id, " ", fault));
  };
  if (unit < 0 || unit >= job.total_units) return refuse("belongs to other work");
  const absl::StatusOr<Work> work = units.At(unit);
  if (!work.ok() || !HasBatch(*work, key)) return refuse("belongs to other work");

  constexpr double kMaxCoreS = 1e9;
  bool is_sound = upload.core_s >= 0 && upload.core_s <= kMaxCoreS;
  if (upload.result.ok()) {
    const auto* firing = std::get_if<FiringWork>(&work->task);
    is_sound &=
        firing ? IsTallyOf(*firing, key.batch, *upload.result) : IsSoundThreshold(*upload.result);
  }
  return is_sound ? absl::OkStatus() : refuse("is damaged");
}

}  // namespace heminode::server
