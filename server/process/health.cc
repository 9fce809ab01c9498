#include "server/process/health.h"

#include <grpcpp/client_context.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/security/credentials.h>

#include <chrono>
#include <fstream>
#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/synchronization/notification.h"
#include "server/process/serve.h"
#include "server/store/machine_lease.h"

namespace heminode::server {
namespace {

// A HealthCheckResponse with the status SERVING. Debian ships no stubs for that service.
constexpr std::string_view kServingReply = "\x08\x01";

// The call sends no secret, and a lab's own certificate need not name loopback.
std::shared_ptr<grpc::ChannelCredentials> TlsWithAnyCertificate() {
  grpc::experimental::TlsChannelCredentialsOptions options;
  options.set_verify_server_certs(false);
  options.set_check_call_host(false);
  options.set_certificate_verifier(std::make_shared<grpc::experimental::NoOpCertificateVerifier>());
  return grpc::experimental::TlsCredentials(options);
}

}  // namespace

absl::Status CheckHealth(const std::filesystem::path& data_dir) {
  // On this machine, the other machine's address would reach a different server or none.
  if (const auto host = OtherLeaseHolder(data_dir)) {
    return absl::UnavailableError(
        absl::StrCat(data_dir.string(), " is held by ", *host, "; run this command there"));
  }
  std::ifstream file(data_dir / kAddressFile);
  std::string open_address;
  std::string address;
  if (!std::getline(file, open_address) || !std::getline(file, address)) {
    return absl::UnavailableError("no server is serving " + data_dir.string());
  }
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  grpc::GenericStub stub(grpc::CreateCustomChannel(
      address, open_address.empty() ? TlsWithAnyCertificate() : grpc::InsecureChannelCredentials(),
      arguments));
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(8));
  grpc::Slice bytes;
  const grpc::ByteBuffer request(&bytes, 1);
  grpc::ByteBuffer reply;
  grpc::Status status;
  absl::Notification done;
  stub.UnaryCall(&context, "/grpc.health.v1.Health/Check", {}, &request, &reply,
                 [&](grpc::Status result) {
                   status = std::move(result);
                   done.Notify();
                 });
  done.WaitForNotification();
  if (status.ok() && reply.DumpToSingleSlice(&bytes).ok() &&
      std::string(bytes.begin(), bytes.end()) == kServingReply) {
    return absl::OkStatus();
  }
  return absl::UnavailableError(
      absl::StrCat("the server at ", address,
                   " is not serving: ", status.ok() ? "it is stopping" : status.error_message()));
}

}  // namespace heminode::server
