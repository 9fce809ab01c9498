#include "client/results/columns.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/spec/names.h"
#include "client/spec/saved_spec.h"

namespace heminode::client {
namespace {

using google::protobuf::FieldDescriptor;

Cell FieldCell(const google::protobuf::Message& message, const FieldDescriptor* field) {
  const auto& reflection = *message.GetReflection();
  if (field->has_presence() && !reflection.HasField(message, field)) return {};
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return reflection.GetDouble(message, field);
    case FieldDescriptor::CPPTYPE_INT32:
      return int64_t{reflection.GetInt32(message, field)};
    case FieldDescriptor::CPPTYPE_INT64:
      return reflection.GetInt64(message, field);
    case FieldDescriptor::CPPTYPE_UINT64:
      return reflection.GetUInt64(message, field);
    case FieldDescriptor::CPPTYPE_BOOL:
      return reflection.GetBool(message, field);
    default:
      return reflection.GetString(message, field);
  }
}

// Adds columns that are named for the message's fields.
template <typename Message>
void AddFields(Layout<Message>& layout, std::initializer_list<Column> columns) {
  for (const Column& column : columns) {
    const FieldDescriptor* field = Message::descriptor()->FindFieldByName(column.name);
    layout.Add(column, [field](const Message& message) { return FieldCell(message, field); });
  }
}

void AddFiring(const v1::JobSpec& spec, Layout<v1::TreeResult>& layout) {
  const bool has_precision = !spec.parameters().precision().empty();
  for (const Column& column : std::initializer_list<Column>{
           {"rate_hz", Style::kMeasured},
           {"rate_se_hz", Style::kError},
           {"cv", Style::kFixed},
           {"cv_se", Style::kError},
           {"spikes"},
           {"measured_s", Style::kPlain, has_precision ? Place::kEverywhere : Place::kDataOnly},
           {"trials", Style::kPlain, Place::kDataOnly},
           {"capped", Style::kPlain, Place::kDataOnly}}) {
    const FieldDescriptor* field = v1::Firing::descriptor()->FindFieldByName(column.name);
    layout.Add(column, [field](const v1::TreeResult& result) {
      return result.has_firing() ? FieldCell(result.firing(), field) : Cell();
    });
  }
}

void AddThreshold(Layout<v1::TreeResult>& layout) {
  for (const std::string name : {"onset_current", "offset_current", "limit_current"}) {
    const auto* field = v1::Threshold::descriptor()->FindFieldByName(name + "_ua_per_cm2");
    layout.Add({name, Style::kFixed}, [field](const v1::TreeResult& result) {
      return FieldCell(result.threshold(), field);
    });
  }
}

Cell ReasonCell(v1::ZeroRateReason reason) {
  if (reason == v1::ZERO_RATE_REASON_UNSPECIFIED) return std::string();
  return EnumWord(v1::ZeroRateReason_descriptor(), reason);
}

std::vector<std::string> ReasonNotes(v1::ZeroRateReason reason) {
  switch (reason) {
    case v1::ZERO_RATE_REASON_BELOW_THRESHOLD:
      return {"the input is below threshold"};
    case v1::ZERO_RATE_REASON_BELOW_SPIKE_LEVEL:
      return {"the root oscillates below the spike level"};
    case v1::ZERO_RATE_REASON_DEPOLARISATION_BLOCK:
      return {"depolarisation block"};
    case v1::ZERO_RATE_REASON_NOT_REARMED:
      return {"the root stays above the re-arm level"};
    case v1::ZERO_RATE_REASON_MIXED:
      return {"silent for several reasons; see --table trees"};
    default:
      return {};
  }
}

Place PlaceOf(int values) { return values > 1 ? Place::kEverywhere : Place::kHeading; }

// A discard that the server chose comes last, so that it moves no other column.
Layout<v1::Point> ChosenDiscardLayout(const v1::JobSpec& spec) {
  Layout<v1::Point> layout;
  if (const int values = spec.chosen().discard_ms_size(); values > 0) {
    AddFields(layout, {{"discard_ms", Style::kPlain, PlaceOf(values)}});
  }
  return layout;
}

Cell ResultNote(const v1::TreeResult& result) {
  if (result.has_error()) return "failed: " + result.error();
  if (result.has_threshold() && !result.threshold().has_onset_current_ua_per_cm2()) {
    return std::string("never fires");
  }
  std::vector<std::string> notes = ReasonNotes(result.firing().zero_rate_reason());
  if (result.firing().capped()) notes.emplace_back("capped");
  return absl::StrJoin(notes, "; ");
}

Cell SummaryNote(const v1::Summary& summary) {
  std::vector<std::string> notes = ReasonNotes(summary.zero_rate_reason());
  if (summary.missing_probability() > 0) {
    notes.push_back(
        absl::StrFormat("partial: %.3g%% missing", 100 * summary.missing_probability()));
  }
  if (summary.no_cv_probability() > 0) {
    notes.push_back(absl::StrFormat("%.3g%% without a CV", 100 * summary.no_cv_probability()));
  }
  if (summary.capped_trees() > 0) notes.push_back(absl::StrCat(summary.capped_trees(), " capped"));
  return absl::StrJoin(notes, "; ");
}

}  // namespace

Layout<v1::Point> PointLayout(const v1::JobSpec& spec,
                              std::initializer_list<std::string_view> always, bool with_settings) {
  Layout<v1::Point> layout;
  for (const Parameter& parameter : AllParameters()) {
    const int values =
        v1::Parameters::GetReflection()->FieldSize(spec.parameters(), parameter.axis);
    if (parameter.column == "discard_ms" && !spec.chosen().discard_ms().empty()) continue;
    if (values > 1 || std::ranges::count(always, parameter.column) > 0 ||
        (with_settings && values == 1 && !IsAtDefault(parameter, spec))) {
      const int chosen = parameter.column == "dt_us" ? spec.chosen().dt_us_size() : 0;
      layout.Add(
          {parameter.column, Style::kPlain, PlaceOf(std::max(values, chosen))},
          [field = parameter.value](const v1::Point& point) { return FieldCell(point, field); });
    }
  }
  return layout;
}

Layout<v1::TreeClass> TreeLayout(Place place) {
  Layout<v1::TreeClass> layout;
  layout.Add({"parents", Style::kParents, place},
             [](const v1::TreeClass& tree) { return absl::StrJoin(tree.parents(), ","); });
  AddFields(
      layout,
      {{"tuple", Style::kParents, place == Place::kHeading ? Place::kDataOnly : place},
       {"leaves", Style::kPlain, place},
       {"nodes", Style::kPlain, place},
       {"probability", Style::kMeasured, place == Place::kHeading ? Place::kDataOnly : place}});
  return layout;
}

Layout<v1::TreeResult> ResultLayout(const v1::JobSpec& spec, bool partial) {
  Layout<v1::TreeResult> layout;
  layout.Add(TreeLayout(spec.has_tree() ? Place::kHeading : Place::kEverywhere),
             &v1::TreeResult::tree);
  if (spec.kind() == v1::JOB_KIND_THRESHOLD) {
    layout.Add(PointLayout(spec, {"kappa"}), &v1::TreeResult::point);
    AddThreshold(layout);
  } else {
    layout.Add(PointLayout(spec, {"kappa", "current", "noise"}), &v1::TreeResult::point);
    AddFiring(spec, layout);
  }
  AddFields(layout, {{"cached", Style::kPlain, Place::kDataOnly},
                     {"error", Style::kPlain, Place::kDataOnly},
                     {"row", Style::kPlain, Place::kDataOnly}});
  if (partial) {
    layout.Add({"partial", Style::kPlain, Place::kHeading}, [](const auto&) { return true; });
  }
  if (spec.kind() != v1::JOB_KIND_THRESHOLD) {
    layout.Add(
        {"zero_rate_reason", Style::kPlain, Place::kDataOnly},
        [](const v1::TreeResult& row) { return ReasonCell(row.firing().zero_rate_reason()); });
  }
  layout.Add(ChosenDiscardLayout(spec), &v1::TreeResult::point);
  layout.Add({"note", Style::kPlain, Place::kTableOnly}, ResultNote);
  return layout;
}

Layout<v1::Summary> SummaryLayout(const v1::JobSpec& spec, bool partial) {
  Layout<v1::Summary> layout;
  layout.Add(PointLayout(spec, {"kappa", "current", "noise", "p0"}), &v1::Summary::point);
  AddFields(layout, {{"trees"},
                     {"mean_rate_hz", Style::kMeasured},
                     {"mean_rate_se_hz", Style::kError},
                     {"rate_sd_hz", Style::kMeasured},
                     {"rate_variability", Style::kFixed},
                     {"min_rate_hz", Style::kMeasured},
                     {"max_rate_hz", Style::kMeasured},
                     {"mean_cv", Style::kFixed},
                     {"no_cv_probability", Style::kPlain, Place::kDataOnly},
                     {"missing_probability", Style::kPlain, Place::kDataOnly},
                     {"cached_trees", Style::kPlain, Place::kDataOnly},
                     {"capped_trees", Style::kPlain, Place::kDataOnly}});
  if (partial) {
    layout.Add({"partial", Style::kPlain, Place::kDataOnly},
               [](const v1::Summary& summary) { return summary.missing_probability() > 0; });
  }
  AddFields(layout, {{"rate_sd_se_hz", Style::kError},
                     {"rate_variability_se", Style::kError},
                     {"mean_cv_se", Style::kError}});
  layout.Add({"zero_rate_reason", Style::kPlain, Place::kDataOnly},
             [](const v1::Summary& summary) { return ReasonCell(summary.zero_rate_reason()); });
  layout.Add(ChosenDiscardLayout(spec), &v1::Summary::point);
  layout.Add({"note", Style::kPlain, Place::kTableOnly}, SummaryNote);
  return layout;
}

Layout<v1::TreeResult> RowKeyLayout(const v1::JobSpec& spec) {
  const Layout<v1::Point> swept = PointLayout(spec, {}, /*with_settings=*/false);
  Layout<v1::TreeResult> layout;
  if (spec.has_tree() && swept.columns().empty()) return layout;
  AddFields(layout, {{"row"}});
  if (spec.has_ensemble()) {
    layout.Add({"tuple", Style::kParents},
               [](const v1::TreeResult& result) { return result.tree().tuple(); });
  }
  layout.Add(swept, &v1::TreeResult::point);
  return layout;
}

}  // namespace heminode::client
