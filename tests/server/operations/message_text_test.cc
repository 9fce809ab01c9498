#include "server/operations/message_text.h"

#include <gtest/gtest.h>

#include <string>

namespace heminode::server {
namespace {

TEST(MessageTextTest, KeepsUtf8AndMarksTheRest) {
  EXPECT_EQ(MessageText("κ → ∞ 🌳"), "κ → ∞ 🌳");
  EXPECT_EQ(MessageText("a\xff b\xc0\x80 c\xed\xa0\x80 d\xf4\x90\x80\x80 e\xe2\x82"),
            "a? b?? c??? d???? e??");
}

TEST(MessageTextTest, KeepsBothEndsOfALongMessage) {
  const std::string text = MessageText("cause" + std::string(100'000, 'x') + "cure");
  EXPECT_LT(3 * text.size(), 8192);
  EXPECT_TRUE(text.starts_with("cause") && text.ends_with("cure"));
}

TEST(MessageTextTest, ALongMessageLosesOnlyWholeCharacters) {
  std::string arrows;
  for (int i = 0; i < 1000; ++i) arrows += "→";
  for (const char* pad : {"", "x", "xx"}) {
    EXPECT_EQ(MessageText(pad + arrows + pad).find('?'), std::string::npos);
  }
}

}  // namespace
}  // namespace heminode::server
