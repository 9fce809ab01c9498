#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/interface/format_flag.h"
#include "client/jobs/follow.h"
#include "client/output/cells.h"
#include "client/output/text.h"
#include "client/results/results.h"
#include "client/spec/build_spec.h"
#include "client/spec/spec_flags.h"
#include "client/spec/uploads.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

// Empty if the ensemble cannot be simulated, which the verdict then explains.
std::string HowToSimulate(const v1::FitEnsembleResponse& fit) {
  if (fit.branching_text().empty()) return "";
  const int64_t samples = fit.ensemble().samples();
  return absl::StrCat("To simulate the fitted ensemble:\n  heminode run --branching '",
                      fit.branching_text(), "'",
                      samples > 0 ? absl::StrCat(" --samples ", samples) : "");
}

absl::Status PrintFitForReader(const v1::FitEnsembleResponse& fit, const std::string& table) {
  for (const auto& [name, chunk] :
       {std::pair("branching", &fit.branching()), std::pair("comparison", &fit.comparison())}) {
    if (!table.empty() && table != name) continue;
    HEMINODE_RETURN_IF_ERROR(PrintWholeTable(*chunk, {.format = Format::kTable}));
    HEMINODE_RETURN_IF_ERROR(Print("\n"));
  }
  for (const std::string& sentence : fit.verdict()) {
    HEMINODE_RETURN_IF_ERROR(Print(Wrapped(Printable(sentence), 0, OutputWidth()) + "\n"));
  }
  const std::string advice = HowToSimulate(fit);
  return Print(advice.empty() ? "" : "\n" + advice + "\n");
}

absl::Status PrintFitData(const v1::FitEnsembleResponse& fit, const View& view) {
  const int64_t samples = fit.ensemble().samples();
  const v1::TableChunk& table = view.table == "comparison" ? fit.comparison() : fit.branching();
  HEMINODE_RETURN_IF_ERROR(PrintWholeTable(
      table, view,
      {{"branching", fit.branching_text().empty() ? "null" : JsonText(fit.branching_text())},
       {"samples", samples > 0 ? absl::StrCat(samples) : "null"},
       {"verdict", JsonText(absl::StrJoin(fit.verdict(), " "))},
       {"table", JsonText(table.header().name())}}));
  HEMINODE_RETURN_IF_ERROR(FlushOutput());
  for (const std::string& sentence : fit.verdict()) Tell(sentence);
  if (const std::string advice = HowToSimulate(fit); !advice.empty()) Tell(advice);
  return absl::OkStatus();
}

absl::Status FitTrees(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const View view, ChooseView(arguments));
  if (!arguments.Has("tree-file") && !arguments.Has("parents") && !arguments.Has("spec")) {
    return absl::InvalidArgumentError("name the trees to fit with --tree-file: files or a folder");
  }
  HEMINODE_ASSIGN_OR_RETURN(const v1::JobSpec spec, BuildSpec(arguments, connection));
  HEMINODE_ASSIGN_OR_RETURN(const auto fit, CallWithSpec<v1::FitEnsembleResponse>(
                                                connection, v1::FitEnsembleRequest(), spec));
  if (view.format == Format::kTable) return PrintFitForReader(fit, view.table);
  return PrintFitData(fit, view);
}

std::vector<Flag> FitSpecFlags() {
  const std::set<std::string> shown = {"parents", "tree-file", "tree-format", "keep-samples",
                                       "root",    "node-type", "remove",      "spec"};
  std::vector<Flag> flags = SpecFlags({});
  for (Flag& flag : flags) flag.hidden = !shown.contains(flag.name);
  return flags;
}

}  // namespace

Command FitCommand() {
  return {.name = "fit",
          .summary = "Fit a random ensemble to your own trees",
          .details =
              "It gives the probability of each number of children in each generation, says how "
              "well that ensemble describes the trees, and prints the flags that simulate it. With "
              "CSV or JSON, the verdict and those flags go to standard error.",
          .flags = JoinFlags({FitSpecFlags(),
                              {FormatFlag(),
                               {"table",
                                "",
                                "Which table to print: the probabilities, or the trees' sizes "
                                "against the ensemble's (default: both; branching in CSV and JSON)",
                                {"branching", "comparison"},
                                "Output"},
                               QuietFlag()},
                              ConnectionFlags()}),
          .examples = {"heminode fit --tree-file cells",
                       "heminode fit --tree-file cells/*.swc --table comparison --format csv"},
          .run = FitTrees};
}

}  // namespace heminode::client
