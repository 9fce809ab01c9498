#include "client/output/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/output/text.h"

namespace heminode::client {
namespace {

constexpr int kUsualWidth = 80;

bool status_line_is_shown = false;

absl::Status WriteFailure() {
  return absl::DataLossError(absl::StrCat("cannot write the output: ", std::strerror(errno)));
}

int WidthOf(int descriptor, int fallback) {
  const char* columns = std::getenv("COLUMNS");
  if (int width = 0; columns != nullptr && absl::SimpleAtoi(columns, &width) && width > 0) {
    return std::min(width, kUnlimitedWidth);
  }
  winsize size = {};
  return ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : fallback;
}

}  // namespace

absl::Status Print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) return WriteFailure();
  return absl::OkStatus();
}

absl::Status FlushOutput() {
  return std::fflush(stdout) == 0 && !std::ferror(stdout) ? absl::OkStatus() : WriteFailure();
}

void Tell(std::string_view message) {
  ShowStatusLine("");
  std::fputs((Printable(message, /*keep_newlines=*/true) + "\n").c_str(), stderr);
}

bool HasStatusLine() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void ShowStatusLine(std::string_view text) {
  if (text.empty() && !status_line_is_shown) return;
  status_line_is_shown = !text.empty();
  std::fputs(absl::StrCat("\r", Printable(text), "\x1b[K").c_str(), stderr);
}

int TerminalWidth() { return WidthOf(STDERR_FILENO, kUsualWidth); }

int OutputWidth() {
  return WidthOf(STDOUT_FILENO, isatty(STDOUT_FILENO) ? kUsualWidth : kUnlimitedWidth);
}

}  // namespace heminode::client
