#include "heminode/text/utf8.h"

#include <gtest/gtest.h>
#include <iconv.h>

#include <array>
#include <random>
#include <string>
#include <vector>

namespace heminode::internal {
namespace {

// Compares with the C library, on bytes from both sides of every boundary in the encoding.
TEST(Utf8Test, DecodesAsIconvDoes) {
  const std::string edges(
      "\x00\x41\x7f\x80\x8f\x90\x9f\xa0\xbf\xc0\xc1\xc2\xdf\xe0\xe1\xed\xef\xf0\xf1\xf4\xf5\xf8"
      "\xff",
      23);
  const auto converter = iconv_open("UTF-32LE", "UTF-8");
  std::mt19937 random(1);
  std::array<int, 5> seen_by_length = {};
  for (int trial = 0; trial < 50'000; ++trial) {
    std::string text(random() % 5, '\0');
    for (char& byte : text) byte = edges[random() % edges.size()];
    // There is room for one character, so iconv stops after the first.
    char32_t expected = 0;
    char* input = text.data();
    char* output = reinterpret_cast<char*>(&expected);
    size_t input_left = text.size();
    size_t output_left = sizeof expected;
    iconv(converter, &input, &input_left, &output, &output_left);

    const Utf8Character decoded = DecodeUtf8(text).value_or(Utf8Character());
    ASSERT_EQ(decoded.bytes, text.size() - input_left) << testing::PrintToString(text);
    ASSERT_EQ(decoded.code_point, expected) << testing::PrintToString(text);
    ++seen_by_length[decoded.bytes];
  }
  iconv_close(converter);
  for (const int count : seen_by_length) EXPECT_GT(count, 0);
}

TEST(Utf8Test, TextIsValidOnlyIfEveryCharacterIs) {
  EXPECT_TRUE(IsUtf8(""));
  EXPECT_TRUE(IsUtf8("κ → ∞ 🌳"));
  EXPECT_FALSE(IsUtf8("κ → \xe2\x88"));
}

TEST(Utf8Test, ShorteningKeepsAsManyWholeCharactersAsFit) {
  const std::vector<std::string> characters = {"🌳", "a", "κ", "→", "🌳", "é"};
  std::string text;
  for (const std::string& character : characters) text += character;
  for (size_t limit = 0; limit <= text.size() + 1; ++limit) {
    std::string start;
    for (auto it = characters.begin(); it != characters.end() && (start + *it).size() <= limit;
         ++it) {
      start += *it;
    }
    std::string end;
    for (auto it = characters.rbegin(); it != characters.rend() && (*it + end).size() <= limit;
         ++it) {
      end.insert(0, *it);
    }
    EXPECT_EQ(Utf8Prefix(text, limit), start);
    EXPECT_EQ(Utf8Suffix(text, limit), end);
  }
}

}  // namespace
}  // namespace heminode::internal
