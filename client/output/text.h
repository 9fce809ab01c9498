#ifndef CLIENT_OUTPUT_TEXT_H_
#define CLIENT_OUTPUT_TEXT_H_

// Text for people to read.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace heminode::client {

bool IsUtf8(std::string_view text);

// With '?' for each stray byte and control character, so that it cannot steer a terminal.
std::string Printable(std::string_view text, bool keep_newlines = false);

// In the cells of a terminal, where a Chinese character takes two and a combining accent none.
int TextWidth(std::string_view text);

// Breaks lines between words. The first line starts at column `indent`, and the others are
// indented to it.
std::string Wrapped(std::string_view text, int indent, int width);

// Cuts text into lines of at most `width`: at spaces if it can, else after a comma or a slash, else
// anywhere but inside a number. There is always at least one line.
std::vector<std::string> BrokenToWidth(std::string_view text, int width);

// "40 ms", "2.5 s", "3 min 20 s", "5 h 10 min", "2.5 days".
std::string SpokenDuration(double seconds);

// "1 unit", "12,500 units". With no noun, the number alone.
std::string Counted(int64_t count, std::string_view noun = "");

// As one word for a shell.
std::string ShellWord(std::string_view text);

}  // namespace heminode::client

#endif  // CLIENT_OUTPUT_TEXT_H_
