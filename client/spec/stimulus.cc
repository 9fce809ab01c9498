#include "client/spec/stimulus.h"

#include <string>

#include "client/flags/files.h"
#include "client/flags/grid.h"
#include "client/flags/grid_warnings.h"
#include "client/flags/numbers.h"
#include "client/output/console.h"
#include "client/spec/chosen_enum.h"
#include "client/tree_files/read.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

constexpr size_t kMaxWaveformFileMib = 60;

absl::Status ReadWaveformFile(Connection& connection, const std::string& path, bool quiet,
                              v1::Waveform& waveform) {
  v1::ReadWaveformRequest request;
  HEMINODE_ASSIGN_OR_RETURN(*request.mutable_content(), ReadInput(path, kMaxWaveformFileMib));
  request.set_file_name(ShownFileName(path));
  const absl::Status status = connection.Stream<v1::ReadWaveformResponse>(
      request, [&](const v1::ReadWaveformResponse& reply) {
        if (!quiet && !reply.description().empty()) Tell("Read " + reply.description());
        for (const std::string& warning : reply.warnings()) Tell("Warning: " + warning);
        waveform.MergeFrom(reply.waveform());
        return absl::OkStatus();
      });
  return absl::IsUnimplemented(status) ? ServerTooOldError("stimuli") : status;
}

}  // namespace

absl::Status SetStimulus(const Arguments& arguments, Connection& connection, v1::JobSpec& spec) {
  if (arguments.Has("stimulus")) {
    spec.mutable_stimulus()->set_shape(
        ChosenEnum(arguments, "stimulus", v1::STIMULUS_SHAPE_UNSPECIFIED));
  }
  if (const auto text = arguments.Value("leaf-gains")) {
    HEMINODE_ASSIGN_OR_RETURN(const auto gains, AboutFlag("leaf-gains", ParseGrid(*text)));
    for (const std::string& warning : GridWarnings(*text))
      Tell("Warning: --leaf-gains: " + warning);
    spec.mutable_stimulus()->mutable_leaf_gains()->Assign(gains.begin(), gains.end());
  }
  const auto path = arguments.Value("stimulus-file");
  if (!path) return absl::OkStatus();
  return ReadWaveformFile(connection, *path, arguments.Has("quiet"),
                          *spec.mutable_stimulus()->mutable_waveform());
}

}  // namespace heminode::client
