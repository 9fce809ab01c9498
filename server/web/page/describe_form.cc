#include "server/web/page/describe_form.h"

#include <algorithm>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/str_replace.h"
#include "client/spec/names.h"
#include "client/spec/spec_flags.h"
#include "heminode/status_macros.h"
#include "server/parameters/parameter.h"

namespace heminode::server::web {
namespace {

bool IsAmong(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, name) != names.end();
}

// The flags of the command for this kind. Those that it does not use are hidden.
std::vector<client::Flag> FlagsOfKind(v1::JobKind kind) {
  std::vector<client::Flag> flags = client::SpecFlags(
      client::ScopesOf(kind), kind == v1::JOB_KIND_TRACE || kind == v1::JOB_KIND_UNSPECIFIED);
  std::erase_if(flags, [](const client::Flag& flag) {
    const bool names_file = flag.takes_files || IsAmong(flag.value, {"FILE", "DIR"});
    return names_file || IsAmong(flag.name, {"tree-format", "keep-samples", "node-type", "root"});
  });
  if (kind == v1::JOB_KIND_TRACE || kind == v1::JOB_KIND_RESPONSE) {
    std::ranges::find(flags, "single-trial", &client::Flag::name)->hidden = true;
  }
  return flags;
}

// "fast" for help that says "(default fast)". Empty if the default has conditions.
std::string DefaultInHelp(const std::string& help) {
  constexpr std::string_view kStart = "(default ";
  const size_t start = help.find(kStart);
  if (start == std::string::npos) return "";
  const std::string rest = help.substr(start + kStart.size());
  const size_t end = rest.find_first_of(" ;)");
  return end != std::string::npos && rest[end] == ')' ? rest.substr(0, end) : "";
}

v1::FormSetting SettingOf(const client::Flag& flag) {
  v1::FormSetting setting;
  setting.set_name(flag.name);
  setting.set_type(!flag.choices.empty()  ? "choice"
                   : flag.value == "GRID" ? "grid"
                   : flag.takes_value()   ? "text"
                                          : "switch");
  setting.mutable_choices()->Assign(flag.choices.begin(), flag.choices.end());
  const std::vector<client::Parameter>& parameters = client::AllParameters();
  const auto parameter = std::ranges::find(parameters, flag.name, &client::Parameter::flag);
  if (parameter != parameters.end()) setting.set_unit(parameter->rules.unit());
  if (flag.value == "MS") setting.set_unit("ms");
  setting.set_default_text(DefaultInHelp(flag.help));
  setting.set_help(
      absl::StrReplaceAll(flag.help, {{". --stimulus-file implies waveform", ""},
                                      {". You can also give the flag once for each generation", ""},
                                      {"--", ""}}));
  setting.set_group(flag.group.substr(0, flag.group.find(" (")));
  if (parameter != parameters.end() && parameter->rules.scope() == v1::SCOPE_TREES) {
    setting.set_group("Trees");
  }
  setting.set_common(
      IsAmong(flag.name, {"parents", "ensemble", "p0", "generations", "kappa", "current", "noise",
                          "duration", "stimulus", "amplitude", "frequency-hz", "nodes"}));
  return setting;
}

void AddSettings(v1::FormDescription& form) {
  std::vector<v1::FormSetting> settings;
  std::map<std::string, size_t> group_places = {{"Trees", 0}, {"Parameters", 1}};
  for (const client::Flag& flag : FormFlags()) {
    settings.push_back(SettingOf(flag));
    group_places.emplace(settings.back().group(), group_places.size());
  }
  for (const v1::FormKind& kind : form.kinds()) {
    const std::vector<client::Flag> flags = FlagsOfKind(
        static_cast<v1::JobKind>(client::EnumNumber(v1::JobKind_descriptor(), kind.name())));
    for (size_t i = 0; i < flags.size(); ++i) {
      if (!flags[i].hidden) settings[i].add_kinds(kind.name());
    }
  }
  std::ranges::stable_sort(settings, {},
                           [&](const v1::FormSetting& s) { return group_places[s.group()]; });
  form.mutable_settings()->Assign(settings.begin(), settings.end());
}

void AddKinds(v1::FormDescription& form) {
  const auto add = [&form](v1::JobKind kind, const char* title, const char* help) {
    v1::FormKind& added = *form.add_kinds();
    added.set_name(EnumWord(kind));
    added.set_title(title);
    added.set_help(help);
  };
  add(v1::JOB_KIND_FIRING, "Firing rate", "The rate and the CV of the root's spikes");
  add(v1::JOB_KIND_THRESHOLD, "Threshold", "The currents at which a tree starts and stops firing");
  add(v1::JOB_KIND_SPIKES, "Spikes", "The root's spike times, and the intervals between them");
  add(v1::JOB_KIND_TRACE, "Voltage trace", "The voltage of chosen nodes over time");
  add(v1::JOB_KIND_RESPONSE, "Response", "How the root's spikes follow a stimulus");
  // A kind without a title of its own is still offered.
  const google::protobuf::EnumDescriptor& kinds = *v1::JobKind_descriptor();
  for (int i = 1; i < kinds.value_count(); ++i) {
    const auto kind = static_cast<v1::JobKind>(kinds.value(i)->number());
    const std::string name = EnumWord(kind);
    if (std::ranges::count(form.kinds(), name, &v1::FormKind::name) == 0) {
      add(kind, name.c_str(), "");
    }
  }
}

void AddExamples(v1::FormDescription& form) {
  const auto add = [&form](const char* title, const char* help, v1::JobKind kind,
                           const std::map<std::string, std::string>& settings) {
    v1::FormExample& example = *form.add_examples();
    example.set_title(title);
    example.set_help(help);
    example.set_kind(EnumWord(kind));
    example.mutable_settings()->insert(settings.begin(), settings.end());
  };
  const std::pair<std::string, std::string> tree = {"parents", "-1,0,0,1,1,2,2"};
  add("Rate against current", "A curve for one small tree", v1::JOB_KIND_FIRING,
      {tree, {"current", "20:70:5"}, {"duration", "20"}});
  add("Coupling and current", "A map of the rate over two parameters", v1::JOB_KIND_FIRING,
      {tree, {"kappa", "log:1:1000:10"}, {"current", "30:70:5"}, {"duration", "5"}});
  add("Random trees", "How the rate varies from tree to tree", v1::JOB_KIND_FIRING,
      {{"ensemble", "full-binary"}, {"duration", "20"}});
  add("Thresholds", "The current at which firing starts, against the coupling",
      v1::JOB_KIND_THRESHOLD, {tree, {"kappa", "log:10:1000:7"}});
  add("Spike raster", "Spike times in many trials", v1::JOB_KIND_SPIKES,
      {tree, {"current", "55"}, {"duration", "20"}});
  add("Voltage trace", "The root and one leaf", v1::JOB_KIND_TRACE,
      {tree, {"current", "55"}, {"nodes", "0,6"}});
  add("Step response", "The rate over time, as the current steps up", v1::JOB_KIND_RESPONSE,
      {tree, {"stimulus", "step"}, {"amplitude", "20"}});
  add("Frequency response", "Gain and phase for sines", v1::JOB_KIND_RESPONSE,
      {tree,
       {"current", "50"},
       {"stimulus", "sine"},
       {"frequency-hz", "log:1:300:10"},
       {"duration", "30"}});
}

}  // namespace

const std::vector<client::Flag>& FormFlags() {
  static const auto& flags = *new std::vector(FlagsOfKind(v1::JOB_KIND_UNSPECIFIED));
  return flags;
}

absl::StatusOr<v1::FormDescription> DescribeForm(operations::Backend&, const Caller& caller,
                                                 const v1::DescribeFormRequest&) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  v1::FormDescription form;
  AddKinds(form);
  AddSettings(form);
  AddExamples(form);
  return form;
}

}  // namespace heminode::server::web
