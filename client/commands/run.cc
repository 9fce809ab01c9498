// The commands that create a job.

#include <algorithm>
#include <utility>

#include "client/interface/format_flag.h"
#include "client/jobs/follow.h"
#include "client/jobs/submit.h"
#include "client/results/results.h"
#include "client/spec/build_spec.h"
#include "client/spec/chosen_enum.h"
#include "client/spec/names.h"
#include "client/spec/spec_flags.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

v1::JobKind ChosenKind(const Arguments& arguments) {
  return ChosenEnum(arguments, "kind", v1::JOB_KIND_UNSPECIFIED);
}

absl::Status RunJob(const Arguments& arguments, v1::JobKind kind) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::MergeSpecResponse merged,
                            BuildSpecAndListTables(arguments, connection, kind));
  Arguments view_arguments = arguments;
  if (HasPsth(merged.spec().kind())) view_arguments.flags.erase("bin-width-ms");
  HEMINODE_ASSIGN_OR_RETURN(const View view, ChooseView(view_arguments));
  HEMINODE_RETURN_IF_ERROR(CheckTableExists(view, merged));
  const v1::JobSpec& spec = merged.spec();
  if (WantsPreview(arguments)) return PreviewJob(connection, arguments, spec);

  HEMINODE_ASSIGN_OR_RETURN(v1::Job job, SubmitJob(connection, arguments, spec));
  HEMINODE_ASSIGN_OR_RETURN(job, FollowJob(connection, arguments, std::move(job)));
  HEMINODE_RETURN_IF_ERROR(PrintResults(connection, job, view));
  HEMINODE_RETURN_IF_ERROR(FlushOutput());
  return ReportEnd(arguments, job);
}

absl::Status SubmitOnly(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::JobSpec spec,
                            BuildSpec(arguments, connection, ChosenKind(arguments)));
  if (WantsPreview(arguments)) return PreviewJob(connection, arguments, spec);
  HEMINODE_ASSIGN_OR_RETURN(const v1::Job job, SubmitJob(connection, arguments, spec));
  HEMINODE_RETURN_IF_ERROR(Print(job.id() + "\n"));
  HEMINODE_RETURN_IF_ERROR(FlushOutput());
  if (connection.is_private() && !HasEnded(job) && !arguments.Has("quiet")) {
    PrintHowToReattach(connection, arguments, job.id());
  }
  return absl::OkStatus();
}

// --kind, and every flag that some kind of job uses.
std::vector<Flag> AnyKindFlags() {
  return JoinFlags({SpecFlags(ScopesOf(v1::JOB_KIND_UNSPECIFIED), /*show_trace_options=*/true),
                    {{"kind", "", "What to compute (default: the kind in --spec, or else firing)",
                      EnumWords(v1::JobKind_descriptor()), "Job"}}});
}

std::vector<Flag> RunFlags(std::vector<Flag> spec_flags, std::vector<Flag> view_flags) {
  // Both lists have this flag, and the kind of job decides what it means.
  const auto of_psth = std::ranges::find(spec_flags, "bin-width-ms", &Flag::name);
  const auto of_histogram = std::ranges::find(view_flags, "bin-width-ms", &Flag::name);
  if (of_psth->hidden) {
    spec_flags.erase(of_psth);
  } else {
    if (!of_histogram->hidden)
      of_psth->help +=
          ". For a spikes job, it is one width, that of the histogram's bins (default 1)";
    view_flags.erase(of_histogram);
  }
  return JoinFlags({spec_flags, view_flags, {QuietFlag()}, SubmitFlags(), ConnectionFlags()});
}

auto RunAs(v1::JobKind kind) {
  return [kind](const Arguments& arguments) { return RunJob(arguments, kind); };
}

}  // namespace

Command RunCommand() {
  return {
      .name = "run",
      .summary =
          "Simulate a tree, a collection or an ensemble, and print the root's firing statistics",
      .details = "Several swept parameters make a grid. Cached results are not simulated again.",
      .flags = RunFlags(AnyKindFlags(), ViewFlags()),
      .examples = {"heminode run --parents=-1,0,0 --current 30:70:10",
                   "heminode run --ensemble full-binary --p0 0:1:0.25 --format csv",
                   "heminode run --ensemble uniform --samples 20 --duration 10 --table trees",
                   "heminode run --parents=-1,0,0,1,1 --precision 1%",
                   "heminode run --ensemble general-binary --mean-precision 1%",
                   "heminode run --tree-file cells --coupling geometry --table trees",
                   "heminode run --tree-file cells/cell1.swc --lesion each-leaf",
                   "heminode run --parents=-1,0,0,1,1 --link-kappas 200,5,40,1000"},
      .run = [](const Arguments& arguments) { return RunJob(arguments, ChosenKind(arguments)); }};
}

Command ThresholdCommand() {
  return {.name = "threshold",
          .summary = "Find the currents at which a tree starts and stops firing",
          .details =
              "There is no noise. onset_current is the lowest current at which the root fires when "
              "the current rises slowly from rest. offset_current is the lowest current at which "
              "it keeps firing. limit_current is the onset at infinite coupling.",
          .flags = RunFlags(SpecFlags(ScopesOf(v1::JOB_KIND_THRESHOLD)), ViewFlags({"trees"})),
          .examples = {"heminode threshold --parents=-1,0,0 --kappa log:1:1000:4",
                       "heminode threshold --ensemble full-binary --format csv"},
          .run = RunAs(v1::JOB_KIND_THRESHOLD)};
}

Command TraceCommand() {
  std::vector<Flag> spec_flags =
      SpecFlags(ScopesOf(v1::JOB_KIND_TRACE), /*show_trace_options=*/true);
  // A trace is always a single trial.
  std::ranges::find(spec_flags, "single-trial", &Flag::name)->hidden = true;
  return {.name = "trace",
          .summary = "Print the voltage of chosen nodes over time",
          .details = "Time is measured from the end of the discarded period (see --discard-ms).",
          .flags = RunFlags(spec_flags, ViewFlags({"trace", "stimulus", "summary", "trees"})),
          .examples = {"heminode trace --parents=-1,0,0 --nodes 0,2 --duration 0.1 --format csv",
                       "heminode trace --parents=-1 --noise 0 --discard-ms 0 --interval-ms 1",
                       "heminode trace --parents=-1 --current 20 --stimulus ramp --format csv"},
          .run = RunAs(v1::JOB_KIND_TRACE)};
}

Command SpikesCommand() {
  return {.name = "spikes",
          .summary = "Print the root's spike times, or the histogram of their intervals",
          .details =
              "They are the spikes that `run` counts with the same flags, trial by trial. With a "
              "stimulus, they are those that `response` analyses.",
          .flags = RunFlags(SpecFlags(ScopesOf(v1::JOB_KIND_SPIKES)),
                            ViewFlags({"spikes", "histogram", "stimulus", "summary", "trees"})),
          .examples =
              {"heminode spikes --parents=-1,0,0 --duration 10 --format csv",
               "heminode spikes --parents=-1,0,0 --histogram --bin-width-ms 2",
               "heminode spikes --parents=-1,0,0 --stimulus noise --duration 2 --table stimulus"},
          .run = RunAs(v1::JOB_KIND_SPIKES)};
}

Command ResponseCommand() {
  std::vector<Flag> spec_flags = SpecFlags(ScopesOf(v1::JOB_KIND_RESPONSE));
  // A response is always measured over trials.
  std::ranges::find(spec_flags, "single-trial", &Flag::name)->hidden = true;
  return {
      .name = "response",
      .summary = "Measure how the root's spikes follow a stimulus",
      .details =
          "A step or ramp gives rates and a latency, a sine gives gain, phase and vector strength, "
          "and noise or a static stimulus gives information. Each has a standard error. --duration "
          "over --window-ms is the number of trials. The table psth has the rate against time, and "
          "for noise the table spectrum has gain, phase and coherence against frequency.",
      .flags = RunFlags(spec_flags, ViewFlags({"trees", "summary", "psth", "spectrum"})),
      .examples =
          {"heminode response --parents=-1,0,0 --stimulus step --amplitude 20 --table psth",
           "heminode response --parents=-1,0,0 --stimulus sine --frequency-hz log:1:300:20",
           "heminode response --parents=-1,0,0 --stimulus noise --leaf-gains 1,0 --table spectrum",
           "heminode response --ensemble full-binary --stimulus static --kappa 10,1000",
           "heminode response --parents=-1,0,0 --stimulus-file stretch.csv --table psth"},
      .run = RunAs(v1::JOB_KIND_RESPONSE)};
}

Command SubmitCommand() {
  return {
      .name = "submit",
      .summary = "Queue a job, print its id, and return at once",
      .details = "Follow it with `heminode watch`, and fetch its results with `heminode results`.",
      .flags = JoinFlags(
          {AnyKindFlags(), SubmitFlags(), {FormatFlag(), QuietFlag()}, ConnectionFlags()}),
      .examples = {"heminode submit --ensemble general-binary --label 'figure 9'",
                   "heminode submit --kind threshold --parents=-1,0,0 --kappa 10,100",
                   "heminode submit --ensemble uniform --group-by size --dry-run"},
      .run = SubmitOnly};
}

}  // namespace heminode::client
