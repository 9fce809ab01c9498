#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "heminode/utf8.h"
#include "server/rpc/message_text.h"

namespace heminode::server {
namespace {

TEST(CutTextTest, KeepsAsManyWholeCharactersAsFit) {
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
    EXPECT_EQ(internal::Utf8Prefix(text, limit), start);
    EXPECT_EQ(internal::Utf8Suffix(text, limit), end);
  }
}

TEST(CutTextTest, ALongMessageLosesOnlyWholeCharacters) {
  std::string arrows;
  for (int i = 0; i < 1000; ++i) arrows += "→";
  for (const char* pad : {"", "x", "xx"}) {
    EXPECT_EQ(MessageText(pad + arrows + pad).find('?'), std::string::npos);
  }
}

}  // namespace
}  // namespace heminode::server
