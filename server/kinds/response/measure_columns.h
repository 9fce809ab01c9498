#ifndef HEMINODE_SERVER_KINDS_RESPONSE_MEASURE_COLUMNS_H_
#define HEMINODE_SERVER_KINDS_RESPONSE_MEASURE_COLUMNS_H_

#include <string>
#include <string_view>
#include <vector>

#include "heminode/v1/spec.pb.h"
#include "server/kinds/response/response_outcome.h"
#include "server/tables/table_writer.h"

namespace heminode::server {

// A measure of a response, as tables show it.
struct MeasureColumn {
  ResponseMeasure measure;
  std::string stem;    // Such as "rate".
  std::string suffix;  // Such as "_hz".
  std::string unit;
  // Whether a reader sees it where there is little room: in summaries, and in lesions' changes.
  bool main = false;

  // Such as rate_sd_hz and rate_sd_se_hz, for the statistic "_sd".
  Column Value(std::string_view statistic = "") const;
  Column Error(std::string_view statistic = "") const;
};

// The measures of a job with this stimulus, in the order of their columns.
std::vector<MeasureColumn> MeasureColumns(v1::StimulusShape shape);

// The parameters that always have a column: the usual ones, and the settings of the stimulus.
std::vector<std::string_view> ResponseParameters(const v1::JobSpec& spec);

// Takes the column out of tables for a reader, unless `shown`.
Column ShownIf(bool shown, Column column);

inline constexpr char kGainUnit[] = "Hz/(uA/cm2)";

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_KINDS_RESPONSE_MEASURE_COLUMNS_H_
