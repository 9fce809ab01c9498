#include "server/rpc/credentials.h"

#include <grpcpp/security/auth_metadata_processor.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_context.h>

#include <map>
#include <string_view>

#include "server/rpc/status.h"

namespace heminode::server {
namespace {

using CallMetadata = std::multimap<grpc::string_ref, grpc::string_ref>;

std::string_view MetadataValue(const CallMetadata& metadata, const char* key) {
  const auto found = metadata.find(key);
  if (found == metadata.end()) return {};
  return {found->second.data(), found->second.size()};
}

Credentials CredentialsIn(const CallMetadata& metadata) {
  return {.token = BearerToken(MetadataValue(metadata, "authorization")),
          .claimed_name = MetadataValue(metadata, "heminode-user")};
}

class TokenCheck final : public grpc::AuthMetadataProcessor {
 public:
  explicit TokenCheck(const Authenticator& authenticator) : authenticator_(authenticator) {}

  bool IsBlocking() const override { return false; }

  // The caller is not saved in the AuthContext. That belongs to the connection, and calls on one
  // connection may carry different tokens.
  grpc::Status Process(const InputMetadata& metadata, grpc::AuthContext*, OutputMetadata*,
                       OutputMetadata*) override {
    if (MetadataValue(metadata, ":path").starts_with("/grpc.health.v1.Health/")) {
      return grpc::Status::OK;
    }
    return ToGrpcStatus(authenticator_.Authenticate(CredentialsIn(metadata)).status());
  }

 private:
  const Authenticator& authenticator_;
};

}  // namespace

Credentials ReadCredentials(const grpc::ServerContext& context) {
  return CredentialsIn(context.client_metadata());
}

std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(
    const std::optional<Identity>& identity, const Authenticator& authenticator) {
  if (!identity) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options;
  options.pem_key_cert_pairs.push_back({identity->key, identity->certificate});
  std::shared_ptr<grpc::ServerCredentials> credentials = grpc::SslServerCredentials(options);
  credentials->SetAuthMetadataProcessor(std::make_shared<TokenCheck>(authenticator));
  return credentials;
}

}  // namespace heminode::server
