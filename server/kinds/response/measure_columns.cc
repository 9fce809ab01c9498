#include "server/kinds/response/measure_columns.h"

#include "server/parameters/parameter.h"
#include "server/planning/stimulus.h"

namespace heminode::server {

Column MeasureColumn::Value(std::string_view statistic) const {
  return {stem + std::string(statistic) + suffix, v1::COLUMN_TYPE_DOUBLE, unit,
          v1::COLUMN_STYLE_MEASURED};
}

Column MeasureColumn::Error(std::string_view statistic) const {
  return {stem + std::string(statistic) + "_se" + suffix, v1::COLUMN_TYPE_DOUBLE, unit,
          v1::COLUMN_STYLE_ERROR};
}

std::vector<MeasureColumn> MeasureColumns(v1::StimulusShape shape) {
  using enum ResponseMeasure;
  const auto rate = [](bool main) { return MeasureColumn{kRate, "rate", "_hz", "Hz", main}; };
  switch (shape) {
    case v1::STIMULUS_SHAPE_SINE:
      return {rate(false),
              {kGain, "gain", "", kGainUnit, true},
              {kPhase, "phase", "_deg", "deg", true},
              {kVectorStrength, "vector_strength", "", "", true}};
    case v1::STIMULUS_SHAPE_NOISE:
      return {rate(true), {kInformationRate, "information", "_bits_per_s", "bit/s", true}};
    case v1::STIMULUS_SHAPE_STATIC:
      return {rate(true), {kInformation, "information", "_bits", "bit", true}};
    default:
      break;
  }
  std::vector<MeasureColumn> columns = {rate(false),
                                        {kBaseline, "baseline_rate", "_hz", "Hz"},
                                        {kPeak, "peak_rate", "_hz", "Hz", true},
                                        {kSustained, "sustained_rate", "_hz", "Hz", true},
                                        {kLatency, "latency", "_ms", "ms", true},
                                        {kJitter, "jitter", "_ms", "ms"},
                                        {kSpikeProbability, "spike_probability", "", ""}};
  if (shape == v1::STIMULUS_SHAPE_WAVEFORM) {
    std::erase_if(columns, [](const MeasureColumn& c) { return c.measure == kSustained; });
  }
  return columns;
}

std::vector<std::string_view> ResponseParameters(const v1::JobSpec& spec) {
  std::vector<std::string_view> names = {"kappa", "current", "noise"};
  for (const Parameter& parameter : AllParameters()) {
    if (parameter.rules.scope() == v1::SCOPE_STIMULUS && AppliesToShape(parameter, ShapeOf(spec))) {
      names.emplace_back(parameter.name);
    }
  }
  return names;
}

Column ShownIf(bool shown, Column column) {
  if (!shown) column.place = v1::COLUMN_PLACE_DATA_ONLY;
  return column;
}

}  // namespace heminode::server
