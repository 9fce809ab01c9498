#include "server/admin/warnings.h"

#include "absl/strings/str_cat.h"
#include "server/store/members.h"
#include "server/store/network_file_system.h"

namespace heminode::server {

std::vector<std::string> ServerWarnings(const Store& store, bool checks_tokens) {
  std::vector<std::string> warnings;
  if (!checks_tokens && !ReadMembers(store).value_or(std::vector<MemberRecord>()).empty()) {
    warnings.emplace_back(
        "This data directory has members, but without --secure nobody needs a token, and everyone "
        "who can connect is an admin. Restart the server with --secure --require-tokens.");
  }
  if (const auto type = NetworkFileSystem(store.directory())) {
    warnings.push_back(absl::StrCat(
        "The data directory is on a network file system (", *type,
        "), so only one machine can use it at a time. A local disk is faster and safer: name one "
        "with --data-dir or HEMINODE_DATA_DIR."));
  }
  return warnings;
}

}  // namespace heminode::server
