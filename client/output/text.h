#ifndef CLIENT_OUTPUT_TEXT_H_
#define CLIENT_OUTPUT_TEXT_H_

// Text for people to read.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace heminode::client {

// Replaces each control character and each byte of invalid UTF-8 with '?', so that the text cannot
// send commands to a terminal.
std::string Printable(std::string_view text, bool keep_newlines = false);

// The width in terminal cells. A Chinese character takes two cells, and a combining accent none.
int TextWidth(std::string_view text);

// Breaks lines between words. The first line starts at column `indent`, and the others are
// indented to it.
std::string Wrapped(std::string_view text, int indent, int width);

// Cuts text into lines of at most `width`: at spaces if it can, else after a comma or a slash, else
// anywhere except inside a number. There is always at least one line.
std::vector<std::string> SplitToWidth(std::string_view text, int width);

// "40 ms", "2.5 s", "3 min 20 s", "5 h 10 min", "2.5 days".
std::string FormatDuration(double seconds);

// "1 unit", "12,500 units". With no noun, the number alone.
std::string Counted(int64_t count, std::string_view noun = "");

// "a, b, c and 12 more".
std::string ShortList(const std::vector<std::string>& items, size_t most = 5);

// Quotes `text`, if needed, so that a shell reads it as one word.
std::string ShellWord(std::string_view text);

}  // namespace heminode::client

#endif  // CLIENT_OUTPUT_TEXT_H_
