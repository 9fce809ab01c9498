#include <termios.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <string>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/connection/connection.h"
#include "client/connection/interrupt.h"
#include "client/output/console.h"
#include "client/output/private_file.h"
#include "heminode/status_macros.h"
#include "heminode/v1/service.pb.h"

namespace heminode::client {
namespace {

// Reads one line of standard input. On a terminal, it prompts and hides what is typed.
std::string ReadToken() {
  std::string line;
  termios shown{};
  if (tcgetattr(STDIN_FILENO, &shown) != 0) {
    std::getline(std::cin, line);
  } else {
    const DeferredInterrupt interrupt;  // Ctrl-C must not leave the terminal's echo off.
    termios hidden = shown;
    hidden.c_lflag &= ~ECHO;
    tcsetattr(STDIN_FILENO, TCSANOW, &hidden);
    std::fputs("Token: ", stderr);
    std::getline(std::cin, line);
    tcsetattr(STDIN_FILENO, TCSANOW, &shown);
    std::fputs("\n", stderr);
  }
  absl::StripAsciiWhitespace(&line);
  return line;
}

absl::StatusOr<Endpoint> EndpointToSave(Arguments arguments) {
  if (!arguments.operands.empty()) arguments.flags["server"] = arguments.operands;
  HEMINODE_ASSIGN_OR_RETURN(Endpoint endpoint, ChooseEndpoint(arguments));
  if (endpoint.server.empty()) {
    return absl::InvalidArgumentError("name the server: heminode login HOST:PORT");
  }
  const char* variable = std::getenv("HEMINODE_TOKEN");
  if (arguments.Has("token") || (variable != nullptr && *variable != '\0')) return endpoint;
  const std::string token = ReadToken();
  if (token.empty()) return endpoint;
  arguments.flags["token"] = {token};
  return ChooseEndpoint(arguments);
}

absl::Status RunLogin(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Endpoint endpoint, EndpointToSave(arguments));
  endpoint.private_server_advice.clear();
  HEMINODE_ASSIGN_OR_RETURN(
      const v1::ServerStatus status,
      Connection(endpoint).Call<v1::ServerStatus>(v1::GetServerStatusRequest()));
  const std::filesystem::path path = SavedLoginPath();
  std::error_code ignored;  // If this fails, writing the file reports the cause.
  std::filesystem::create_directories(path.parent_path(), ignored);
  HEMINODE_RETURN_IF_ERROR(WritePrivateFile(path, [&](const Sink& sink) {
    return WriteRecord(Format::kJson,
                       {{{"server"}, endpoint.server},
                        {{"certificate"}, endpoint.certificate},
                        {{"token"}, endpoint.token}},
                       sink);
  }));
  Tell(absl::StrCat("Logged in to ", endpoint.server, " as ", status.user(), ". Saved in ",
                    path.string(), "."));
  for (const std::string& warning : status.warnings()) Tell("Warning: " + warning);
  return absl::OkStatus();
}

absl::Status RunLogout(const Arguments&) {
  const std::string path = SavedLoginPath();
  std::error_code error;
  const bool removed = std::filesystem::remove(path, error);
  if (error) return absl::ErrnoToStatus(error.value(), absl::StrCat("cannot remove ", path));
  Tell(removed ? "Logged out." : "No login was saved.");
  return absl::OkStatus();
}

}  // namespace

Command LoginCommand() {
  std::vector<Flag> flags = ConnectionFlags();
  std::erase_if(flags, [](const Flag& flag) {
    return flag.name != "server" && flag.name != "certificate" && flag.name != "token";
  });
  return {.name = "login",
          .summary = "Save a server's address, its certificate and your token",
          .details =
              "Checks that they work, then saves them in a file that only you can read. Later "
              "commands and the Python client use that server. The token comes from "
              "HEMINODE_TOKEN, or else from a prompt or standard input. If you enter no token, the "
              "one saved for that server is kept, which is useful when only the certificate has "
              "changed. --certificate '' forgets the saved certificate.",
          .operands = {"[HOST:PORT]", 0, 1},
          .flags = flags,
          .examples = {"heminode login lab.example.org:50051 --certificate server.crt"},
          .run = RunLogin};
}

Command LogoutCommand() {
  return {.name = "logout",
          .summary = "Forget the saved login",
          .details = "Later commands use a private server. The token works until it is revoked.",
          .examples = {"heminode logout"},
          .run = RunLogout};
}

}  // namespace heminode::client
