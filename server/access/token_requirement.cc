#include "server/access/token_requirement.h"

#include <system_error>

#include "absl/strings/str_cat.h"
#include "server/access/secret_file.h"

namespace heminode::server {

absl::Status RequireTokens(const std::filesystem::path& directory) {
  const std::filesystem::path file = directory / kRequireTokensFile;
  if (std::error_code ignored; std::filesystem::exists(file, ignored)) return absl::OkStatus();
  return WriteSecretFile(file, "");  // Empty, so that a full disk has room for it.
}

absl::Status CheckMayServeWithoutTokens(const std::filesystem::path& directory,
                                        const std::string& listen) {
  if (listen.starts_with("unix:")) return absl::OkStatus();
  const std::filesystem::path file = directory / kRequireTokensFile;
  std::error_code error;
  if (std::filesystem::symlink_status(file, error).type() ==
      std::filesystem::file_type::not_found) {
    return absl::OkStatus();
  }
  if (error) {
    return absl::FailedPreconditionError(
        absl::StrCat("cannot read the data directory ", directory.string(), ": ", error.message()));
  }
  return absl::InvalidArgumentError(absl::StrCat("the data directory ", directory.string(),
                                                 " requires tokens: add --secure. To let everyone "
                                                 "who can connect be an admin instead, delete ",
                                                 file.string()));
}

}  // namespace heminode::server
