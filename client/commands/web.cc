#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"
#include "client/connection/connection.h"
#include "client/output/console.h"
#include "client/output/private_file.h"
#include "client/output/text.h"
#include "heminode/status_macros.h"
#include "heminode/v1/web.pb.h"

namespace heminode::client {
namespace {

std::string VariableOrEmpty(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

// The host of HOST:PORT. Empty for a Unix socket.
std::string HostOfServer(const std::string& server) {
  if (server.starts_with("unix:")) return "";
  if (server.starts_with('[')) return server.substr(1, server.find(']') - 1);
  return server.substr(0, server.rfind(':'));
}

absl::StatusOr<v1::SignInLink> AskForLink(Connection& connection) {
  v1::CreateSignInLinkRequest request;
  request.set_host(HostOfServer(connection.endpoint().server));
  absl::StatusOr<v1::SignInLink> link = connection.Call<v1::SignInLink>(request);
  if (absl::IsUnimplemented(link.status())) return ServerTooOldError("the web page");
  if (link.ok() && !link->url().starts_with("http://") && !link->url().starts_with("https://")) {
    return absl::InternalError("the server sent a link that is not a web address");
  }
  return link;
}

// Writes a page that forwards to `url`, and that only this user can read. The link itself must not
// be on the browser's command line, where other users of the machine could see it.
absl::StatusOr<std::filesystem::path> WriteForwardingPage(const std::string& url) {
  const std::filesystem::path home = VariableOrEmpty("HOME");
  if (!home.is_absolute()) return absl::FailedPreconditionError("HOME is not set");
  // Ubuntu's browsers are snaps, which cannot read the hidden folders of a home.
  std::error_code ignored;
  const std::filesystem::path folder =
      home / (std::filesystem::is_directory(home / "snap", ignored) ? "snap" : ".cache/heminode");
  std::filesystem::create_directories(folder, ignored);
  std::filesystem::path file = folder / "heminode-sign-in.html";
  const std::string escaped =
      absl::StrReplaceAll(url, {{"&", "&amp;"}, {"\"", "&quot;"}, {"<", "&lt;"}});
  HEMINODE_RETURN_IF_ERROR(WritePrivateFile(file, [&](const Sink& sink) {
    return sink(absl::StrCat(
        "<!doctype html>\n<title>Heminode</title>\n<meta http-equiv=\"refresh\" content=\"0; url=",
        escaped, "\">\n<a href=\"", escaped, "\">Open Heminode</a>\n"));
  }));
  return file;
}

std::string FileUrl(const std::string& path) {
  std::string url = "file://";
  for (const char c : path) {
    const bool is_plain = absl::ascii_isalnum(c) || c == '/' || c == '.' || c == '-';
    url += is_plain ? std::string(1, c) : absl::StrFormat("%%%02X", static_cast<unsigned char>(c));
  }
  return url;
}

// Whether the program starts, and does not fail at once. A browser may run on for hours.
bool StartBrowser(std::string program, std::string url) {
  const std::array<char*, 3> argv = {program.data(), url.data(), nullptr};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    posix_spawn_file_actions_addopen(&actions, descriptor, "/dev/null", O_RDWR, 0);
  }
  pid_t browser = 0;
  const int error = posix_spawnp(&browser, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return false;
  for (int tries = 0; tries < 50; ++tries) {
    if (int status = 0; waitpid(browser, &status, WNOHANG) == browser) return status == 0;
    absl::SleepFor(absl::Milliseconds(20));
  }
  return true;
}

bool OpenInBrowser(const std::string& url) {
  const std::string chosen = VariableOrEmpty("BROWSER");
  if (chosen.empty() && VariableOrEmpty("DISPLAY").empty() &&
      VariableOrEmpty("WAYLAND_DISPLAY").empty()) {
    return false;
  }
  const absl::StatusOr<std::filesystem::path> page = WriteForwardingPage(url);
  return page.ok() && ((!chosen.empty() && StartBrowser(chosen, FileUrl(*page))) ||
                       StartBrowser("xdg-open", FileUrl(*page)));
}

absl::Status OpenWebPage(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::SignInLink link, AskForLink(connection));
  if (!arguments.Has("print-link")) {
    Tell(absl::StrCat(OpenInBrowser(link.url())
                          ? "Opening the page in your browser. If it does not appear, open this"
                          : "Found no browser to start. Open this",
                      " link, which works once, within ", link.valid_s() / 60, " minutes:"));
  }
  return Print(Printable(link.url()) + "\n");
}

}  // namespace

Command WebCommand() {
  return {.name = "web",
          .summary = "Open the server's web page in a browser, signed in",
          .details =
              "The browser is the program in BROWSER, or else your desktop's. A private server "
              "keeps running while its page is open. Anyone who has the link can use it to sign "
              "in as you, so do not share it.",
          .flags = JoinFlags({{{"print-link", "", "Only print the link, and start no browser"}},
                              ConnectionFlags()}),
          .examples = {"heminode web --print-link"},
          .run = OpenWebPage};
}

}  // namespace heminode::client
