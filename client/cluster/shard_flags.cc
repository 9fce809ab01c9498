#include "client/cluster/shard_flags.h"

#include <sys/stat.h>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/flags/files.h"
#include "client/flags/numbers.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"

namespace heminode::client {
namespace {

absl::StatusOr<std::string> ReadTokenFile(const std::string& path) {
  HEMINODE_ASSIGN_OR_RETURN(std::string token, ReadInput(path, /*max_mib=*/1));
  if (struct stat file = {}; stat(path.c_str(), &file) == 0 && (file.st_mode & S_IROTH) != 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("anyone can read the token file; run: chmod 600 ", ShellWord(path)));
  }
  absl::StripAsciiWhitespace(&token);
  if (token.empty()) return absl::InvalidArgumentError(absl::StrCat("'", path, "' holds no token"));
  return token;
}

}  // namespace

std::vector<Flag> ShardFlags(const std::string& token_file_help) {
  std::vector<Flag> server = ConnectionFlags();
  std::erase_if(server,
                [](const Flag& flag) { return flag.name == "token" || flag.name == "data-dir"; });
  server.front().help = "The server (default: HEMINODE_SERVER, or the saved login)";
  return JoinFlags(
      {{{"token-file", "FILE", token_file_help},
        {"lease", "SECONDS",
         "How long a shard keeps its batches without contacting the server (default 30)"}},
       server});
}

absl::StatusOr<int32_t> ChosenShardCount(const Arguments& arguments) {
  return AboutFlag("shards", ParseInteger(arguments.Value("shards").value_or("1"), 1, 100'000));
}

absl::StatusOr<int32_t> ChosenLeaseSeconds(const Arguments& arguments) {
  return AboutFlag("lease", ParseInteger(arguments.Value("lease").value_or("30"), 1, 3600));
}

absl::StatusOr<Endpoint> ChooseShardEndpoint(Arguments arguments, const std::string& token_file) {
  if (!token_file.empty()) {
    HEMINODE_ASSIGN_OR_RETURN(const std::string token, ReadTokenFile(token_file));
    arguments.flags["token"] = {token};
  }
  HEMINODE_ASSIGN_OR_RETURN(Endpoint endpoint, ChooseEndpoint(arguments));
  endpoint.private_server_advice.clear();
  if (!endpoint.server.empty()) return endpoint;
  return absl::InvalidArgumentError(
      "shards cannot reach a private server; name the lab's with `heminode login`, --server or "
      "HEMINODE_SERVER");
}

}  // namespace heminode::client
