#include "heminode/formats/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "heminode/text/utf8.h"

namespace heminode::internal {
namespace {

void AppendUtf8(uint32_t code, std::string& text) {
  if (code < 0x80) {
    text.push_back(static_cast<char>(code));
    return;
  }
  const int tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text.push_back(static_cast<char>((0xff80 >> tail) | (code >> (6 * tail))));
  for (int i = tail - 1; i >= 0; --i) {
    text.push_back(static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3f)));
  }
}

// From code units of `width` bytes. A broken unit becomes bytes that are not UTF-8.
std::string FromWide(absl::string_view bytes, size_t width, bool big_endian) {
  const auto unit_at = [&](size_t start) {
    uint32_t unit = 0;
    for (size_t i = 0; i < width && start + width <= bytes.size(); ++i) {
      unit = unit << 8 | static_cast<uint8_t>(bytes[start + (big_endian ? i : width - 1 - i)]);
    }
    return unit;
  };
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += width) {
    uint32_t code = std::min<uint32_t>(unit_at(at), 0x110000);
    if (code >> 10 == 0x36 && unit_at(at + width) >> 10 == 0x37) {
      code = 0x10000 + ((code & 0x3ff) << 10) + (unit_at(at += width) & 0x3ff);
    }
    AppendUtf8(code, text);
  }
  return text;
}

// The bytes of the printable character that starts `text`, or 0 if none does.
size_t PrintableLength(absl::string_view text) {
  const auto character = DecodeUtf8({text.data(), text.size()});
  return character && !IsControlCharacter(character->code_point) ? character->bytes : 0;
}

size_t AsciiLength(absl::string_view text) {
  return std::ranges::find_if(text, [](char c) { return (c & 0x80) != 0; }) - text.begin();
}

// Keeps what is UTF-8, since a file may mix encodings, as when a title was added by another
// program.
DecodedText FromNarrow(absl::string_view bytes) {
  // Windows-1252 is Latin-1 but for the bytes from 0x80 to 0x9f, five of which have no meaning.
  constexpr std::u16string_view kFrom0x80 = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
  static_assert(kFrom0x80.size() == 32);
  DecodedText decoded;
  decoded.text.reserve(bytes.size());
  while (!bytes.empty()) {
    const auto byte = static_cast<uint8_t>(bytes.front());
    const size_t length = byte < 0x80 ? AsciiLength(bytes) : PrintableLength(bytes);
    decoded.text.append(bytes.data(), length);
    if (length == 0) {
      AppendUtf8(byte < 0xa0 ? kFrom0x80[byte - 0x80] : byte, decoded.text);
      decoded.guessed_encoding = true;
    }
    bytes.remove_prefix(std::max<size_t>(length, 1));
  }
  return decoded;
}

DecodedText ToUtf8(absl::string_view bytes) {
  if (absl::StartsWith(bytes, {"\xff\xfe\0\0", 4})) return {FromWide(bytes, 4, false)};
  if (absl::StartsWith(bytes, {"\0\0\xfe\xff", 4})) return {FromWide(bytes, 4, true)};
  // Without a mark, UTF-16 shows by the empty half of its first character.
  if (bytes.size() >= 2) {
    if (absl::StartsWith(bytes, "\xff\xfe") || bytes[1] == 0) return {FromWide(bytes, 2, false)};
    if (absl::StartsWith(bytes, "\xfe\xff") || bytes[0] == 0) return {FromWide(bytes, 2, true)};
  }
  return FromNarrow(bytes);
}

}  // namespace

absl::StatusOr<DecodedText> DecodeText(absl::string_view bytes) {
  DecodedText decoded = ToUtf8(bytes);
  std::string& text = decoded.text;
  text = absl::StrReplaceAll(
      text,
      {{"\xef\xbb\xbf", ""}, {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, {"\xc2\xa0", " "}});
  if (absl::EndsWith(text, "\x1a")) text.pop_back();  // The end-of-file mark of DOS.
  if (const size_t at = text.find('\0'); at != std::string::npos) {
    return FaultAt(1 + std::count(text.begin(), text.begin() + at, '\n'),
                   "this is not a text file; export a workbook or a binary array as CSV");
  }
  return decoded;
}

bool IsPrintable(absl::string_view text) {
  while (!text.empty() && PrintableLength(text) > 0) text.remove_prefix(PrintableLength(text));
  return text.empty();
}

std::string Printable(absl::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const size_t length = PrintableLength(text);
    if (length == 0) absl::StrAppendFormat(&shown, "\\x%02x", static_cast<uint8_t>(text.front()));
    shown.append(text.data(), length);
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return shown;
}

std::string Quoted(absl::string_view text) {
  constexpr size_t kMostShown = 60;
  return absl::StrCat("'", Printable(Utf8Prefix(text, kMostShown)),
                      text.size() > kMostShown ? "...'" : "'");
}

std::string CountOf(int64_t count, absl::string_view noun) {
  return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
}

std::optional<double> ParseNumber(absl::string_view text) {
  if (text.size() == 1 && absl::ascii_isdigit(text.front())) return text.front() - '0';
  if (!text.empty() && absl::ascii_isdigit(text.back())) {
    // Most numbers need none of the changes below.
    double value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error == std::errc() && end == text.data() + text.size()) return value;
  }
  std::string plain(text);
  if (absl::StartsWith(plain, "\xe2\x88\x92")) plain.replace(0, 3, "-");
  if (const size_t comma = plain.find(','); comma != std::string::npos) plain[comma] = '.';
  double value = 0;
  if (plain.find_first_not_of("0123456789+-.eE") != std::string::npos ||
      !absl::SimpleAtod(plain, &value) || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

}  // namespace heminode::internal
