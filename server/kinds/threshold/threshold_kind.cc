#include "server/kinds/threshold/threshold_kind.h"

#include <optional>
#include <utility>

#include "server/kinds/threshold/threshold_work.h"
#include "server/tables/trees_table.h"

namespace heminode::server {
namespace {

absl::Status WriteThresholdTable(JobResults& job, const v1::ReadTableRequest& /*request*/,
                                 TableWriter& writer) {
  TreesTable table = {.parameters = {"kappa"}};
  table.note = [](const Numbers& numbers) {
    return NumberAt(numbers, kOnsetCurrent) ? "" : "never fires";
  };
  const auto add = [&table](const char* name, ThresholdPlace place) {
    table.outcome.Add({name, v1::COLUMN_TYPE_DOUBLE, "uA/cm2", v1::COLUMN_STYLE_FIXED},
                      [place](const Numbers& numbers) { return CellOf(NumberAt(numbers, place)); });
  };
  add("onset_current", kOnsetCurrent);
  add("offset_current", kOffsetCurrent);
  add("limit_current", kLimitCurrent);
  table.change.Add(
      {"onset_current_change", v1::COLUMN_TYPE_DOUBLE, "uA/cm2", v1::COLUMN_STYLE_FIXED},
      [](const LesionPair& pair) {
        const std::optional<double> lesioned = NumberAt(pair.lesioned, kOnsetCurrent);
        const std::optional<double> intact = NumberAt(pair.intact, kOnsetCurrent);
        return lesioned && intact ? Cell(*lesioned - *intact) : Cell();
      });
  return WriteTreesTable(job, table, writer);
}

}  // namespace

absl::StatusOr<UnitMaker> ThresholdKind::Prepare(const v1::JobSpec& /*spec*/,
                                                 const TreeSets& /*trees*/) const {
  return UnitMaker([](UnitInput input) {
    return MakeThresholdWork(std::move(input.tree), std::move(input.parameters));
  });
}

std::vector<Table> ThresholdKind::Tables(const v1::JobSpec& /*spec*/) const {
  return {{"trees", WriteThresholdTable}};
}

void ThresholdKind::FillTreeResult(const Numbers& numbers, v1::TreeResult& result) const {
  v1::Threshold& out = *result.mutable_threshold();
  if (const auto onset = NumberAt(numbers, kOnsetCurrent)) out.set_onset_current_ua_per_cm2(*onset);
  if (const auto offset = NumberAt(numbers, kOffsetCurrent))
    out.set_offset_current_ua_per_cm2(*offset);
  if (const auto limit = NumberAt(numbers, kLimitCurrent)) out.set_limit_current_ua_per_cm2(*limit);
}

}  // namespace heminode::server
