#include "heminode/v1/web.grpc.pb.h"
#include "server/rpc/credentials.h"
#include "server/rpc/services.h"
#include "server/rpc/status.h"
#include "server/web/web_server.h"

namespace heminode::server {
namespace {

class WebService final : public v1::Web::Service {
 public:
  WebService(operations::Backend& backend, web::WebServer& web) : backend_(backend), web_(web) {}

  grpc::Status CreateSignInLink(grpc::ServerContext* context,
                                const v1::CreateSignInLinkRequest* request,
                                v1::SignInLink* reply) override {
    const auto caller = backend_.authenticator.Authenticate(ReadCredentials(*context));
    if (!caller.ok()) return ToGrpcStatus(caller.status());
    const absl::StatusOr<v1::SignInLink> link = web_.CreateSignInLink(*caller, *request);
    if (link.ok()) *reply = *link;
    return ToGrpcStatus(link.status());
  }

 private:
  operations::Backend& backend_;
  web::WebServer& web_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeWebService(operations::Backend& backend, web::WebServer& web) {
  return std::make_unique<WebService>(backend, web);
}

}  // namespace heminode::server
