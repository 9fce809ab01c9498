#include "server/access/access.h"

#include <spdlog/spdlog.h>

#include <system_error>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "heminode/status_macros.h"
#include "server/access/address.h"
#include "server/access/certificate.h"
#include "server/access/secret_file.h"
#include "server/access/token_requirement.h"

namespace heminode::server {
namespace {

bool HasCertificate(const std::filesystem::path& directory) {
  std::error_code ignored;  // Reading or writing it then fails with the cause.
  return std::filesystem::exists(directory / kCertificateFile, ignored);
}

absl::StatusOr<Identity> ChooseIdentity(const AccessOptions& options,
                                        const std::filesystem::path& directory) {
  if (!options.certificate_file.empty()) {
    return ReadIdentity(options.certificate_file, options.key_file);
  }
  if (!HasCertificate(directory)) {
    HEMINODE_RETURN_IF_ERROR(MakeCertificateFiles(directory, options.names, /*replace=*/false));
  }
  return ReadIdentity(directory / kCertificateFile, directory / kKeyFile);
}

absl::Status IssueAdminToken(MemberRegistry& members, const std::filesystem::path& directory) {
  const std::filesystem::path file = directory / kAdminTokenFile;
  HEMINODE_ASSIGN_OR_RETURN(const std::string token, NewToken());
  // The file is written first: a crash between the two must not leave an admin whose token nobody
  // has.
  HEMINODE_RETURN_IF_ERROR(WriteSecretFile(file, token + "\n"));
  HEMINODE_RETURN_IF_ERROR(members.ResetAdmin(token));
  spdlog::info("the admin's token is in {}; log in with it, then delete that file", file.string());
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckExposure(const std::string& listen, const AccessOptions& options) {
  if (IsLocalAddress(listen)) return absl::OkStatus();
  HEMINODE_RETURN_IF_ERROR(ParseHostPort(listen).status());
  if (options.secure || options.allow_anyone_unencrypted) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "other machines can reach ", listen,
      ", so it needs TLS and tokens: add --secure. To let anyone on the network read, run and "
      "delete everything instead, add --allow-anyone-unencrypted"));
}

absl::StatusOr<Access> OpenAccess(const AccessOptions& options, Store& store) {
  if (!options.secure) return Access();
  HEMINODE_ASSIGN_OR_RETURN(std::unique_ptr<MemberRegistry> members, MemberRegistry::Load(store));
  HEMINODE_ASSIGN_OR_RETURN(const Identity identity, ChooseIdentity(options, store.directory()));
  for (const std::string& name : options.names) {
    if (CoversName(identity, name)) continue;
    spdlog::warn(
        "the certificate does not cover {}, so clients that use that name will refuse it; see "
        "`heminode-server certificate --help`",
        name);
  }
  if (!members->HasAdmin()) HEMINODE_RETURN_IF_ERROR(IssueAdminToken(*members, store.directory()));
  if (options.require_tokens) HEMINODE_RETURN_IF_ERROR(RequireTokens(store.directory()));
  return Access{std::move(members), identity};
}

absl::Status MakeCertificateFiles(const std::filesystem::path& directory,
                                  const std::vector<std::string>& names, bool replace) {
  namespace fs = std::filesystem;
  const fs::path file = directory / kCertificateFile;
  if (!replace && HasCertificate(directory)) {
    return absl::AlreadyExistsError(absl::StrCat(
        file.string(), " exists; --replace makes another, which every member will then need"));
  }
  const std::vector<std::string> all_names = WithLocalNames(names);
  HEMINODE_ASSIGN_OR_RETURN(const Identity identity, MakeIdentity(all_names));
  HEMINODE_RETURN_IF_ERROR(MakeDataDirectory(directory));
  // The key is written first, so that there is never a certificate without its key.
  HEMINODE_RETURN_IF_ERROR(WriteSecretFile(directory / kKeyFile, identity.key));
  HEMINODE_RETURN_IF_ERROR(WriteSecretFile(file, identity.certificate));
  std::error_code ignored;
  fs::permissions(file, fs::perms::group_read | fs::perms::others_read, fs::perm_options::add,
                  ignored);
  spdlog::info("made {} for {}; give members a copy", file.string(),
               absl::StrJoin(all_names, ", "));
  return absl::OkStatus();
}

absl::Status ResetAdmin(const std::filesystem::path& directory) {
  if (std::error_code ignored; !std::filesystem::exists(directory / kDatabaseFile, ignored)) {
    return absl::InvalidArgumentError(
        absl::StrCat("there is no database in ", directory.string(), "; check --data-dir"));
  }
  const auto store = Store::Open(directory);
  if (absl::IsAlreadyExists(store.status())) {
    return absl::FailedPreconditionError("first stop the server that uses " + directory.string());
  }
  HEMINODE_RETURN_IF_ERROR(store.status());
  HEMINODE_ASSIGN_OR_RETURN(const std::unique_ptr<MemberRegistry> members,
                            MemberRegistry::Load(**store));
  return IssueAdminToken(*members, directory);
}

}  // namespace heminode::server
