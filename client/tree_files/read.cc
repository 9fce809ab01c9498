#include "client/tree_files/read.h"

#include <algorithm>
#include <deque>
#include <future>
#include <iterator>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/connection/server_version.h"
#include "client/flags/files.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

constexpr size_t kMaxTreeFileMib = 60;
// A request holds more than this only if it has a single file.
constexpr size_t kFileBytesPerRequest = 2 << 20;
constexpr size_t kRequestsAtOnce = 2;

using TreesFromFiles = std::vector<v1::TreeFromFile>;

absl::StatusOr<v1::ParseTreeRequest> LoadTreeFile(const std::string& path,
                                                  const TreeFileOptions& options) {
  v1::ParseTreeRequest file;
  HEMINODE_ASSIGN_OR_RETURN(*file.mutable_content(), ReadInput(path, kMaxTreeFileMib));
  file.set_file_name(ShownFileName(path));
  file.set_format(options.format);
  file.set_keep_samples(options.keep_samples);
  return file;
}

absl::StatusOr<TreesFromFiles> CallReadTrees(Connection& connection,
                                             const v1::ReadTreesRequest& request, int first_file) {
  TreesFromFiles trees;
  HEMINODE_RETURN_IF_ERROR(
      connection.Stream<v1::ReadTreesResponse>(request, [&](const v1::ReadTreesResponse& reply) {
        for (const v1::TreeFromFile& tree : reply.trees()) {
          if (tree.file() < 0 || tree.file() >= request.files_size()) {
            return absl::InternalError("the server sent a tree of an unknown file");
          }
          trees.emplace_back(tree).set_file(first_file + tree.file());
        }
        return absl::OkStatus();
      }));
  return trees;
}

// Uses ReadTree, or ParseTree if the server lacks that too.
absl::StatusOr<TreesFromFiles> ReadWithOlderServer(Connection& connection,
                                                   const v1::ReadTreesRequest& request) {
  if (request.has_node_type()) return ServerTooOldError("--node-type");
  v1::ReadTreeRequest older;
  *older.mutable_file() = request.files(0);
  older.set_root(request.root());
  const auto reply = connection.Call<v1::ReadTreeResponse>(older);
  v1::TreeFromFile read;
  if (reply.ok()) {
    *read.mutable_tree() = reply->tree();
    read.set_description(reply->description());
    *read.mutable_warnings() = reply->warnings();
    return TreesFromFiles{std::move(read)};
  }
  if (!absl::IsUnimplemented(reply.status())) return reply.status();
  if (!request.root().empty()) return ServerTooOldError("--root");
  HEMINODE_ASSIGN_OR_RETURN(*read.mutable_tree(), connection.Call<v1::Tree>(older.file()));
  read.set_description(absl::StrCat(older.file().file_name(), ": ",
                                    Counted(read.tree().parents_size(), "node"),
                                    "; the server is too old to say more"));
  return TreesFromFiles{std::move(read)};
}

absl::StatusOr<TreesFromFiles> ReadOneFile(Connection& connection, const std::string& path,
                                           const TreeFileOptions& options) {
  v1::ReadTreesRequest request = options.request;
  HEMINODE_ASSIGN_OR_RETURN(*request.add_files(), LoadTreeFile(path, options));
  absl::StatusOr<TreesFromFiles> trees = CallReadTrees(connection, request, /*first_file=*/0);
  return absl::IsUnimplemented(trees.status()) ? ReadWithOlderServer(connection, request) : trees;
}

absl::StatusOr<TreesFromFiles> ReadManyFiles(const Connection& connection,
                                             const std::vector<std::string>& paths,
                                             const TreeFileOptions& options) {
  TreesFromFiles trees;
  std::deque<std::future<absl::StatusOr<TreesFromFiles>>> pending;
  const auto wait_until_pending = [&](size_t most) -> absl::Status {
    for (; pending.size() > most; pending.pop_front()) {
      HEMINODE_ASSIGN_OR_RETURN(TreesFromFiles batch, pending.front().get());
      std::ranges::move(batch, std::back_inserter(trees));
    }
    return absl::OkStatus();
  };

  v1::ReadTreesRequest request = options.request;
  size_t bytes = 0;
  int first_file = 0;
  const auto send = [&]() -> absl::Status {
    HEMINODE_RETURN_IF_ERROR(wait_until_pending(kRequestsAtOnce - 1));
    const int count = request.files_size();
    // Each thread has its own copy of the connection. The copies share a channel.
    pending.push_back(
        std::async(std::launch::async,
                   [own = connection, batch = std::exchange(request, options.request),
                    first_file]() mutable { return CallReadTrees(own, batch, first_file); }));
    first_file += count;
    bytes = 0;
    return absl::OkStatus();
  };

  for (const std::string& path : paths) {
    HEMINODE_ASSIGN_OR_RETURN(v1::ParseTreeRequest file, LoadTreeFile(path, options));
    if (bytes > 0 && bytes + file.ByteSizeLong() > kFileBytesPerRequest) {
      HEMINODE_RETURN_IF_ERROR(send());
    }
    bytes += file.ByteSizeLong();
    *request.add_files() = std::move(file);
  }
  HEMINODE_RETURN_IF_ERROR(send());
  HEMINODE_RETURN_IF_ERROR(wait_until_pending(0));
  return trees;
}

}  // namespace

std::string ShownFileName(const std::string& path) {
  return path == "-" ? "standard input" : Printable(path);
}

absl::StatusOr<std::vector<v1::TreeFromFile>> ReadTreeFiles(Connection& connection,
                                                            const std::vector<std::string>& paths,
                                                            const TreeFileOptions& options) {
  if (paths.size() == 1) return ReadOneFile(connection, paths.front(), options);
  // This also connects, so that the threads need not each do so.
  HEMINODE_RETURN_IF_ERROR(RequireCurrentServer(connection, "several tree files"));
  return ReadManyFiles(connection, paths, options);
}

}  // namespace heminode::client
