#include "server/access/gate.h"

#include <grpcpp/security/auth_metadata_processor.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_context.h>

#include <map>
#include <optional>
#include <string_view>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/rpc/status.h"

namespace heminode::server {
namespace {

using CallMetadata = std::multimap<grpc::string_ref, grpc::string_ref>;

std::string_view MetadataValue(const CallMetadata& metadata, const char* key) {
  const auto found = metadata.find(key);
  if (found == metadata.end()) return {};
  return {found->second.data(), found->second.size()};
}

absl::StatusOr<Caller> Authenticate(const Roster& roster, const CallMetadata& metadata) {
  constexpr absl::string_view kScheme = "Bearer ";
  const std::string_view header = MetadataValue(metadata, "authorization");
  if (!absl::StartsWithIgnoreCase(std::string(header), kScheme)) {
    return absl::UnauthenticatedError(
        "this server needs a token: ask its admin for one, then run `heminode login`");
  }
  const std::optional<Caller> holder = roster.FindHolder(header.substr(kScheme.size()));
  if (!holder) {
    return absl::UnauthenticatedError(
        "the token is revoked, mistyped or another server's: ask this server's admin for a new "
        "one, then run `heminode login`");
  }
  return *holder;
}

bool MayCall(Role role, std::string_view method) {
  if (role == Role::kAdmin || method.starts_with("/grpc.reflection.")) return true;
  if (role == Role::kMember) return method.starts_with("/heminode.v1.Heminode/");
  // `heminode login` asks for the status to learn whose token it has.
  return method.starts_with("/heminode.v1.Worker/") ||
         method == "/heminode.v1.Heminode/GetServerStatus";
}

absl::Status Admit(const Roster& roster, const CallMetadata& metadata) {
  const std::string_view method = MetadataValue(metadata, ":path");
  if (method.starts_with("/grpc.health.v1.Health/")) return absl::OkStatus();
  HEMINODE_ASSIGN_OR_RETURN(const Caller caller, Authenticate(roster, metadata));
  if (MayCall(caller.role, method)) return absl::OkStatus();
  return absl::PermissionDeniedError(absl::StrCat(
      caller.name, " has a ", std::string(RoleName(caller.role)), "'s token, and this needs ",
      MayCall(Role::kMember, method)   ? "a member's"
      : MayCall(Role::kWorker, method) ? "a worker's"
                                       : "an admin's"));
}

class Gate final : public grpc::AuthMetadataProcessor {
 public:
  explicit Gate(const Roster& roster) : roster_(roster) {}

  bool IsBlocking() const override { return false; }

  // The context belongs to the connection, whose calls may carry different tokens, so the caller
  // is not noted there.
  grpc::Status Process(const InputMetadata& metadata, grpc::AuthContext*, OutputMetadata*,
                       OutputMetadata*) override {
    return ToGrpcStatus(Admit(roster_, metadata));
  }

 private:
  const Roster& roster_;
};

}  // namespace

std::shared_ptr<grpc::ServerCredentials> GatedCredentials(const Identity& identity,
                                                          const Roster& roster) {
  grpc::SslServerCredentialsOptions options;
  options.pem_key_cert_pairs.push_back({identity.key, identity.certificate});
  std::shared_ptr<grpc::ServerCredentials> credentials = grpc::SslServerCredentials(options);
  credentials->SetAuthMetadataProcessor(std::make_shared<Gate>(roster));
  return credentials;
}

Identify IdentifyByToken(const Roster& roster) {
  return [&roster](const grpc::ServerContext& context) {
    return Authenticate(roster, context.client_metadata());
  };
}

}  // namespace heminode::server
