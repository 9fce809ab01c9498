#include "server/store/outcomes.h"

#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/store/connection.h"

namespace heminode::server {
namespace {

// Version 1 had a column for each value of its two kinds of outcome.
constexpr const char* kVersion1Columns =
    "rate_hz, rate_se_hz, cv, cv_se, spikes, measured_s, trials, capped, "
    "onset_current, offset_current, limit_current";

Numbers NumbersOfVersion1(SqlRow& row) {
  constexpr int kColumns = 11;
  constexpr int kTrialsColumn = 6;
  constexpr int kFirstThresholdColumn = 8;
  Numbers numbers(kColumns);
  for (double& number : numbers) {
    std::optional<double> value;
    row.Read(value);
    number = value.value_or(kUndefined);
  }
  const auto middle = numbers.begin() + kFirstThresholdColumn;
  return NumberAt(numbers, kTrialsColumn) ? Numbers(numbers.begin(), middle)
                                          : Numbers(middle, numbers.end());
}

absl::StatusOr<Outcome> OutcomeFromRow(SqlRow& row) {
  Outcome outcome;
  std::optional<std::string> bytes;
  row.Read(outcome.unit, outcome.cached, outcome.error, bytes);
  if (bytes) {
    HEMINODE_ASSIGN_OR_RETURN(outcome.numbers, DecodeNumbers(*bytes));
  } else if (!outcome.error) {
    outcome.numbers = NumbersOfVersion1(row);
  }
  return outcome;
}

}  // namespace

absl::Status InsertOutcome(Connection& connection, int64_t job, const Outcome& outcome) {
  const std::string bytes = EncodeNumbers(outcome.numbers);
  return connection.Run(
      "INSERT OR IGNORE INTO outcomes (job, unit, cached, capped, error, numbers) "
      "VALUES (?, ?, ?, 0, ?, ?)",
      {job, outcome.unit, outcome.cached, outcome.error, Blob{bytes}});
}

absl::StatusOr<std::vector<Outcome>> ReadOutcomes(const Store& store, int64_t job, int64_t begin,
                                                  int64_t end) {
  const std::string sql =
      absl::StrCat("SELECT unit, cached, error, numbers, ", kVersion1Columns,
                   " FROM outcomes WHERE job = ? AND unit >= ? AND unit < ? ORDER BY unit");
  std::vector<Outcome> outcomes;
  absl::Status decoded;
  HEMINODE_RETURN_IF_ERROR(store.Read([&](Connection& connection) {
    return connection.Query(sql, {job, begin, end}, [&](SqlRow& row) {
      absl::StatusOr<Outcome> outcome = OutcomeFromRow(row);
      decoded.Update(outcome.status());
      if (outcome.ok()) outcomes.push_back(*std::move(outcome));
    });
  }));
  HEMINODE_RETURN_IF_ERROR(decoded);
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
