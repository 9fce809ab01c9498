#include "client/spec/tree_file.h"

#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/flags/files.h"
#include "client/output/console.h"
#include "client/output/text.h"
#include "client/spec/chosen_enum.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

constexpr size_t kMaxTreeFileMib = 60;

// Falls back to ParseTree on a server that lacks ReadTree.
absl::StatusOr<v1::ReadTreeResponse> CallReadTree(Connection& connection,
                                                  const v1::ReadTreeRequest& request) {
  absl::StatusOr<v1::ReadTreeResponse> reply = connection.Call<v1::ReadTreeResponse>(request);
  if (!absl::IsUnimplemented(reply.status())) return reply;
  if (!request.root().empty()) return ServerTooOldError("--root");
  v1::ReadTreeResponse plain;
  HEMINODE_ASSIGN_OR_RETURN(*plain.mutable_tree(), connection.Call<v1::Tree>(request.file()));
  plain.set_description(absl::StrCat(request.file().file_name(), ": ",
                                     Counted(plain.tree().parents_size(), "node"),
                                     "; the server is too old to say more"));
  return plain;
}

}  // namespace

absl::StatusOr<v1::Tree> ReadTreeFile(const Arguments& arguments, Connection& connection) {
  if (arguments.Value("root") == "") return absl::InvalidArgumentError("--root needs a value");
  const std::string path = *arguments.Value("tree-file");
  v1::ReadTreeRequest request;
  request.set_root(arguments.Value("root").value_or(""));
  v1::ParseTreeRequest& file = *request.mutable_file();
  HEMINODE_ASSIGN_OR_RETURN(*file.mutable_content(), ReadInput(path, kMaxTreeFileMib));
  file.set_file_name(path == "-" ? "standard input" : Printable(path));
  file.set_format(ChosenEnum(arguments, "tree-format", v1::TREE_FORMAT_UNSPECIFIED));
  file.set_keep_samples(arguments.Has("keep-samples"));
  HEMINODE_ASSIGN_OR_RETURN(v1::ReadTreeResponse reply, CallReadTree(connection, request));
  if (!arguments.Has("quiet")) Tell("Read " + reply.description());
  for (const std::string& warning : reply.warnings()) Tell("Warning: " + warning);
  return std::move(*reply.mutable_tree());
}

}  // namespace heminode::client
