#ifndef CLIENT_OUTPUT_CONSOLE_H_
#define CLIENT_OUTPUT_CONSOLE_H_

#include <string_view>

#include "absl/status/status.h"

namespace heminode::client {

// Writes to standard output, through a buffer that the program flushes as it ends.
absl::Status Print(std::string_view text);
absl::Status FlushOutput();

// Writes a line to standard error, with '?' in place of each control character except newline.
void Tell(std::string_view message);

// Whether standard error is a terminal that can redraw a line.
bool HasStatusLine();

// Replaces the terminal's last line. Empty text clears it, as `Tell` does.
void ShowStatusLine(std::string_view text);

// The width of standard error in characters: COLUMNS, else that of its terminal, else 80.
int TerminalWidth();

// The width that tables must fit: COLUMNS, else that of the terminal on standard output. Output to
// a file or a pipe has no limit.
inline constexpr int kUnlimitedWidth = 1 << 30;
int OutputWidth();

}  // namespace heminode::client

#endif  // CLIENT_OUTPUT_CONSOLE_H_
