// The commands that make a job.

#include <utility>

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

absl::Status RunJob(const Arguments& arguments, v1::JobKind kind) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::JobSpec spec, BuildSpec(arguments, connection, kind));
  HEMINODE_ASSIGN_OR_RETURN(const View view, ChooseView(arguments, spec));
  if (WantsPreview(arguments)) return PreviewJob(connection, arguments, spec);

  HEMINODE_ASSIGN_OR_RETURN(v1::Job job, SubmitJob(connection, arguments, spec));
  HEMINODE_ASSIGN_OR_RETURN(job, FollowJob(connection, arguments, std::move(job)));
  HEMINODE_RETURN_IF_ERROR(PrintResults(connection, job, view));
  HEMINODE_RETURN_IF_ERROR(FlushOutput());
  return ReportEnd(arguments, job);
}

absl::Status SubmitOnly(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  const v1::JobKind kind = ChosenEnum(arguments, "kind", v1::JOB_KIND_UNSPECIFIED);
  HEMINODE_ASSIGN_OR_RETURN(const v1::JobSpec spec, BuildSpec(arguments, connection, kind));
  if (WantsPreview(arguments)) return PreviewJob(connection, arguments, spec);
  HEMINODE_ASSIGN_OR_RETURN(const v1::Job job, SubmitJob(connection, arguments, spec));
  HEMINODE_RETURN_IF_ERROR(Print(job.id() + "\n"));
  HEMINODE_RETURN_IF_ERROR(FlushOutput());
  if (connection.is_private() && !HasEnded(job) && !arguments.Has("quiet")) {
    TellHowToReturn(connection, arguments, job.id());
  }
  return absl::OkStatus();
}

std::vector<Flag> RunFlags(SpecUse use, v1::JobKind kind) {
  return JoinFlags(
      {SpecFlags(use), ViewFlags(kind), {QuietFlag()}, SubmitFlags(), ConnectionFlags()});
}

auto RunAs(v1::JobKind kind) {
  return [kind](const Arguments& arguments) { return RunJob(arguments, kind); };
}

}  // namespace

Command RunCommand() {
  return {.name = "run",
          .summary = "Simulate a tree or an ensemble, and print how its root fires",
          .details = "Several swept parameters make a grid. What is cached is not simulated again.",
          .flags = RunFlags(SpecUse::kFiring, v1::JOB_KIND_FIRING),
          .examples = {"heminode run --parents=-1,0,0 --current 30:70:10",
                       "heminode run --ensemble full-binary --p0 0:1:0.25 --format csv",
                       "heminode run --ensemble uniform --samples 20 --duration 10 --table trees",
                       "heminode run --parents=-1,0,0,1,1 --precision 1%"},
          .run = RunAs(v1::JOB_KIND_UNSPECIFIED)};
}

Command ThresholdCommand() {
  return {.name = "threshold",
          .summary = "Find the currents at which a tree starts and stops firing",
          .details =
              "Without noise, onset_current is the lowest current at which a tree raised slowly "
              "from rest fires at the root, and offset_current the lowest at which it goes on "
              "firing. limit_current is the onset at infinite coupling.",
          .flags = RunFlags(SpecUse::kThreshold, v1::JOB_KIND_THRESHOLD),
          .examples = {"heminode threshold --parents=-1,0,0 --kappa log:1:1000:4",
                       "heminode threshold --ensemble full-binary --format csv"},
          .run = RunAs(v1::JOB_KIND_THRESHOLD)};
}

Command TraceCommand() {
  return {.name = "trace",
          .summary = "Print the voltage of chosen nodes over time",
          .details = "Time counts from the end of the discarded start.",
          .flags = RunFlags(SpecUse::kTrace, v1::JOB_KIND_TRACE),
          .examples = {"heminode trace --parents=-1,0,0 --nodes 0,2 --duration 0.1 --format csv",
                       "heminode trace --parents=-1 --noise 0 --discard-ms 0 --interval-ms 1"},
          .run = RunAs(v1::JOB_KIND_TRACE)};
}

Command SpikesCommand() {
  return {.name = "spikes",
          .summary = "Print the root's spike times, or the histogram of their intervals",
          .details = "They are the spikes that `run` counts with the same flags, trial by trial.",
          .flags = RunFlags(SpecUse::kFiring, v1::JOB_KIND_SPIKES),
          .examples = {"heminode spikes --parents=-1,0,0 --duration 10 --format csv",
                       "heminode spikes --parents=-1,0,0 --histogram --bin-width-ms 2"},
          .run = RunAs(v1::JOB_KIND_SPIKES)};
}

Command SubmitCommand() {
  const Flag kind = {"kind", "", "What to compute (default firing)",
                     EnumWords(v1::JobKind_descriptor()), "Job"};
  return {.name = "submit",
          .summary = "Queue a job, print its id, and return at once",
          .details = "Follow it with `heminode watch`, and fetch it with `heminode results`.",
          .flags = JoinFlags({SpecFlags(SpecUse::kAny),
                              {kind},
                              SubmitFlags(),
                              {FormatFlag(), QuietFlag()},
                              ConnectionFlags()}),
          .examples = {"heminode submit --ensemble general-binary --label 'figure 9'",
                       "heminode submit --kind threshold --parents=-1,0,0 --kappa 10,100",
                       "heminode submit --ensemble uniform --group-by size --dry-run"},
          .run = SubmitOnly};
}

}  // namespace heminode::client
