#include "server/tables/common_columns.h"

#include <algorithm>
#include <string>

#include "absl/strings/str_join.h"
#include "server/parameters/parameter.h"
#include "server/planning/coupling.h"
#include "server/planning/defaults.h"

namespace heminode::server {
namespace {

void AddParameter(const Parameter& parameter, int values, Layout<v1::Point>& layout) {
  const Column column = {parameter.name, parameter.type(), parameter.rules.unit(),
                         v1::COLUMN_STYLE_UNSPECIFIED,
                         values > 1 ? v1::COLUMN_PLACE_UNSPECIFIED : v1::COLUMN_PLACE_HEADING};
  layout.Add(column, [&parameter](const v1::Point& point) -> Cell {
    const auto& reflection = *v1::Point::GetReflection();
    if (!reflection.HasField(point, parameter.value)) return {};
    switch (parameter.type()) {
      case v1::COLUMN_TYPE_DOUBLE:
        return reflection.GetDouble(point, parameter.value);
      case v1::COLUMN_TYPE_INT64:
        return int64_t{reflection.GetInt32(point, parameter.value)};
      default:
        return reflection.GetUInt64(point, parameter.value);
    }
  });
}

Column TextColumn(const char* name, v1::ColumnPlace place) {
  return {.name = name, .type = v1::COLUMN_TYPE_STRING, .place = place};
}

}  // namespace

Layout<v1::Point> PointLayout(const Plan& plan, const std::vector<std::string_view>& always) {
  const v1::JobSpec& spec = plan.spec();
  Layout<v1::Point> layout;
  for (const Parameter& parameter : AllParameters()) {
    const int values = parameter.Count(spec.parameters());
    if (parameter.name == "discard_ms" && !spec.chosen().discard_ms().empty()) continue;
    if (parameter.name == "dt_us" && values > 0) {
      AddParameter(parameter, std::max(values, spec.chosen().dt_us_size()), layout);
    } else if (parameter.name == "window_ms" && values > 0) {
      AddParameter(parameter, std::max(values, spec.chosen().window_ms_size()), layout);
    } else if (std::ranges::count(always, parameter.name) > 0 ||
               (values > 0 && !IsAtDefault(parameter, spec, plan.kind()))) {
      AddParameter(parameter, values, layout);
    }
  }
  return layout;
}

Layout<v1::Point> SweptLayout(const v1::JobSpec& spec) {
  Layout<v1::Point> layout;
  for (const Parameter& parameter : AllParameters()) {
    if (const int values = parameter.Count(spec.parameters()); values > 1)
      AddParameter(parameter, values, layout);
  }
  return layout;
}

bool HasSeveralOwnTrees(const v1::JobSpec& spec) {
  return spec.has_collection() || spec.lesion() != v1::LESION_UNSPECIFIED;
}

Layout<v1::TreeClass> TreeLayout(const v1::JobSpec& spec, bool use_heading) {
  using Class = const v1::TreeClass&;
  const bool by_name = HasSeveralOwnTrees(spec);
  const bool one_tree = use_heading && spec.has_tree() && !by_name;
  const auto shown = one_tree ? v1::COLUMN_PLACE_HEADING : v1::COLUMN_PLACE_UNSPECIFIED;
  const auto detail =
      one_tree || by_name ? v1::COLUMN_PLACE_DATA_ONLY : v1::COLUMN_PLACE_UNSPECIFIED;
  Layout<v1::TreeClass> layout;
  if (spec.has_collection()) {
    layout.Add(TextColumn("tree", v1::COLUMN_PLACE_DISPLAY_ONLY), &v1::TreeClass::name);
  }
  if (spec.lesion() != v1::LESION_UNSPECIFIED) {
    layout.Add(TextColumn("without", v1::COLUMN_PLACE_DISPLAY_ONLY),
               [](Class tree) { return tree.removed().empty() ? "(intact)" : tree.removed(); });
  }
  layout.Add(
      {"parents", v1::COLUMN_TYPE_STRING, "", v1::COLUMN_STYLE_LIST, by_name ? detail : shown},
      [](Class tree) { return absl::StrJoin(tree.parents(), ","); });
  layout.Add({"tuple", v1::COLUMN_TYPE_STRING, "", v1::COLUMN_STYLE_LIST, detail},
             &v1::TreeClass::tuple);
  layout.Add({.name = "leaves", .type = v1::COLUMN_TYPE_INT64, .place = shown},
             &v1::TreeClass::leaves);
  layout.Add({.name = "nodes", .type = v1::COLUMN_TYPE_INT64, .place = shown},
             &v1::TreeClass::nodes);
  layout.Add({.name = "probability", .style = v1::COLUMN_STYLE_MEASURED, .place = detail},
             &v1::TreeClass::probability);
  return layout;
}

Layout<v1::TreeClass> NameLayout(const v1::JobSpec& spec) {
  Layout<v1::TreeClass> layout;
  if (spec.has_collection() || !spec.tree().name().empty()) {
    layout.Add(
        TextColumn("name", spec.has_tree() ? v1::COLUMN_PLACE_HEADING : v1::COLUMN_PLACE_DATA_ONLY),
        &v1::TreeClass::name);
  }
  if (spec.lesion() != v1::LESION_UNSPECIFIED) {
    layout.Add(TextColumn("removed", v1::COLUMN_PLACE_DATA_ONLY), &v1::TreeClass::removed);
  }
  return layout;
}

Layout<v1::Point> TrailingLayout(const v1::JobSpec& spec) {
  Layout<v1::Point> layout;
  const auto add_text = [&layout](const char* name, v1::ColumnPlace place,
                                  const std::string& text) {
    layout.Add(TextColumn(name, place), [text](const v1::Point&) { return text; });
  };
  std::string ensemble = spec.ensemble().branching().empty() ? spec.ensemble().name() : "custom";
  if (spec.has_collection()) ensemble = "collection";
  add_text("model", v1::COLUMN_PLACE_DATA_ONLY, EnumWord(spec.model()));
  add_text("ensemble", v1::COLUMN_PLACE_DATA_ONLY, ensemble);
  if (const int values = spec.chosen().discard_ms_size(); values > 0) {
    AddParameter(ParameterNamed("discard_ms"), values, layout);
  }
  if (HasOwnKappas(spec)) add_text("coupling", v1::COLUMN_PLACE_HEADING, CouplingWord(spec));
  return layout;
}

}  // namespace heminode::server
