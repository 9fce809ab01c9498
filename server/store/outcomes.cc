#include "server/store/outcomes.h"

#include <optional>
#include <utility>

#include "heminode/status_macros.h"
#include "server/store/connection.h"

namespace heminode::server {
namespace {

Outcome OutcomeFromRow(SqlRow& row) {
  Outcome outcome;
  Firing firing;
  Threshold threshold;
  std::optional<int64_t> trials;
  std::optional<std::string> error;
  int32_t reason = 0;  // NULL reads as 0, which is kNone.
  row.Read(outcome.unit, outcome.cached, outcome.capped, firing.rate_hz, firing.rate_se_hz,
           firing.cv, firing.cv_se, firing.spikes, firing.measured_s, trials, threshold.onset,
           threshold.offset, threshold.limit, error, reason);
  if (error) {
    outcome.value = UnitFailure{*std::move(error)};
  } else if (trials) {
    firing.trials = *trials;
    firing.zero_rate_reason = static_cast<ZeroRateReason>(reason);
    outcome.value = firing;
  } else {
    outcome.value = threshold;
  }
  return outcome;
}

}  // namespace

absl::Status InsertOutcome(Connection& connection, int64_t job, const Outcome& outcome) {
  if (const auto* firing = std::get_if<Firing>(&outcome.value)) {
    std::optional<int32_t> reason;
    if (firing->zero_rate_reason != ZeroRateReason::kNone) {
      reason = static_cast<int32_t>(firing->zero_rate_reason);
    }
    return connection.Run(
        "INSERT OR IGNORE INTO outcomes (job, unit, cached, capped, rate_hz, rate_se_hz, cv, "
        "cv_se, spikes, measured_s, trials, zero_rate_reason) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        {job, outcome.unit, outcome.cached, outcome.capped, firing->rate_hz, firing->rate_se_hz,
         firing->cv, firing->cv_se, firing->spikes, firing->measured_s, firing->trials, reason});
  }
  if (const auto* threshold = std::get_if<Threshold>(&outcome.value)) {
    return connection.Run(
        "INSERT OR IGNORE INTO outcomes (job, unit, cached, capped, onset_current, "
        "offset_current, limit_current) VALUES (?, ?, ?, 0, ?, ?, ?)",
        {job, outcome.unit, outcome.cached, threshold->onset, threshold->offset, threshold->limit});
  }
  return connection.Run(
      "INSERT OR IGNORE INTO outcomes (job, unit, cached, capped, error) VALUES (?, ?, 0, 0, ?)",
      {job, outcome.unit, std::get<UnitFailure>(outcome.value).cause});
}

absl::StatusOr<std::vector<Outcome>> ReadOutcomes(const Store& store, int64_t job, int64_t begin,
                                                  int64_t end) {
  std::vector<Outcome> outcomes;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(
        "SELECT unit, cached, capped, rate_hz, rate_se_hz, cv, cv_se, spikes, measured_s, trials, "
        "onset_current, offset_current, limit_current, error, zero_rate_reason FROM outcomes "
        "WHERE job = ? AND unit >= ? AND unit < ? ORDER BY unit",
        {job, begin, end}, [&](SqlRow& row) { outcomes.push_back(OutcomeFromRow(row)); });
  }));
  return outcomes;
}

absl::StatusOr<std::vector<bool>> ReadEndedUnits(const Store& store, int64_t job, int64_t units) {
  std::vector<bool> ended(units);
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query("SELECT unit FROM outcomes WHERE job = ? AND unit >= 0 AND unit < ?",
                            {job, units}, [&](SqlRow& row) {
                              int64_t unit = 0;
                              row.Read(unit);
                              ended[unit] = true;
                            });
  }));
  return ended;
}

}  // namespace heminode::server
