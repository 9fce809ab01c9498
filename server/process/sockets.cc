#include "server/process/sockets.h"

#include <netdb.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "platform/linux.h"
#include "server/access/address.h"
#include "server/store/network_file_system.h"

namespace heminode::server {
namespace {

constexpr size_t kMaxSocketPathBytes = sizeof(sockaddr_un::sun_path) - 1;

absl::Status CannotListen(const std::string& address, int error) {
  return absl::FailedPreconditionError(
      absl::StrCat("cannot listen on ", address, ": ",
                   error == EADDRINUSE ? "the address is already in use, perhaps by another server"
                                       : std::strerror(error)));
}

absl::Status CheckUnixSocketIsFree(const std::string& address) {
  const std::string path = address.substr(address.find(':') + 1);
  if (path.size() > kMaxSocketPathBytes) return CannotListen(address, ENAMETOOLONG);
  sockaddr_un target = {.sun_family = AF_UNIX};
  path.copy(target.sun_path, path.size());
  const int probe = platform::OpenStreamSocket(AF_UNIX);
  const bool answers = connect(probe, reinterpret_cast<sockaddr*>(&target), sizeof(target)) == 0;
  close(probe);
  return answers ? CannotListen(address, EADDRINUSE) : absl::OkStatus();
}

// 0, or the errno of binding to it.
int TryBind(const addrinfo& place) {
  const int probe = platform::OpenStreamSocket(place.ai_family);
  if (probe < 0) return errno;
  const absl::Cleanup closer = [probe] { close(probe); };
  const int on = 1;
  setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
  return bind(probe, place.ai_addr, place.ai_addrlen) == 0 ? 0 : errno;
}

// gRPC reads an address as a URI, in which other characters have meanings.
bool IsPlainPathCharacter(char character) {
  return absl::ascii_isalnum(character) || absl::StrContains("/._-", character);
}

}  // namespace

absl::Status CheckAddressIsFree(const std::string& address) {
  if (address.starts_with("unix:")) return CheckUnixSocketIsFree(address);
  HEMINODE_ASSIGN_OR_RETURN(const HostPort wanted, ParseHostPort(address));
  const addrinfo hints = {.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
  addrinfo* places = nullptr;
  if (const int error = getaddrinfo(wanted.host.empty() ? nullptr : wanted.host.c_str(),
                                    absl::StrCat(wanted.port).c_str(), &hints, &places)) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot listen on ", address, ": ", gai_strerror(error)));
  }
  const absl::Cleanup freer = [places] { freeaddrinfo(places); };
  bool any_free = false;
  int error = 0;
  for (const addrinfo* place = places; place != nullptr; place = place->ai_next) {
    error = TryBind(*place);
    if (error == EADDRINUSE) return CannotListen(address, error);
    // On a machine without IPv6, gRPC serves [::] over IPv4.
    any_free |= error == 0 || error == EAFNOSUPPORT;
  }
  return any_free ? absl::OkStatus() : CannotListen(address, error);
}

absl::StatusOr<std::string> PrivateAddress(const std::filesystem::path& data_dir) {
  const std::string inside = data_dir / "server.sock";
  if (inside.size() <= kMaxSocketPathBytes && std::ranges::all_of(inside, IsPlainPathCharacter) &&
      !NetworkFileSystem(data_dir)) {
    return "unix:" + inside;
  }
  const std::string folder = absl::StrCat("/tmp/heminode-", geteuid());
  mkdir(folder.c_str(), 0700);
  struct stat info = {};
  if (lstat(folder.c_str(), &info) != 0 || !S_ISDIR(info.st_mode) || info.st_uid != geteuid() ||
      (info.st_mode & 077) != 0) {
    return absl::FailedPreconditionError(
        folder + " is needed for the private server's socket, but is not private to this user");
  }
  if (stat(data_dir.c_str(), &info) != 0) {
    return absl::ErrnoToStatus(errno, "cannot read " + data_dir.string());
  }
  return absl::StrCat("unix:", folder, "/", info.st_dev, "-", info.st_ino, ".sock");
}

}  // namespace heminode::server
