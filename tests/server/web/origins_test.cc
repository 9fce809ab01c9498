#include "server/web/origins.h"

#include <gtest/gtest.h>

#include "tests/server/store/scratch_directory.h"

namespace heminode::server::web {
namespace {

TEST(OriginsTest, ALinkToAPageOnEveryAddressUsesTheClientsNameForTheServer) {
  const OriginRules rules = {.names = {"lab"}, .identity = Must(MakeIdentity({"lab.example.org"}))};
  EXPECT_EQ(Must(rules.UrlFor({"0.0.0.0", 8}, "lab.example.org")), "https://lab.example.org:8/");
  EXPECT_EQ(Must(rules.UrlFor({"0.0.0.0", 8}, "lab")), "https://lab:8/");
  EXPECT_EQ(Must(rules.UrlFor({"::", 8}, "2001:db8::1")), "https://[2001:db8::1]:8/");
  EXPECT_EQ(Must(rules.UrlFor({"::", 8}, "")), "https://127.0.0.1:8/");
  EXPECT_EQ(Must(rules.UrlFor({"192.0.2.1", 8}, "lab")), "https://192.0.2.1:8/");
  for (const char* host : {"other.example.org", ".example.org", "lab.example.org/x", "a@lab"}) {
    EXPECT_TRUE(absl::IsFailedPrecondition(rules.UrlFor({"0.0.0.0", 8}, host).status())) << host;
  }
}

TEST(OriginsTest, APublicUrlHasTheOriginThatABrowserSends) {
  EXPECT_EQ(Must(ParsePublicUrl("https://Lab.example.org:443/A")).url,
            "https://lab.example.org/A/");
  EXPECT_EQ(Must(ParsePublicUrl("http://lab:443")).origin, "http://lab:443");
  EXPECT_EQ(Must(ParsePublicUrl("https://[::1]/")).origin, "https://[::1]");
  for (const char* text :
       {"", "https://", "https:///a", "https://a@b/", "https://a:b/", "ftp://a"}) {
    EXPECT_FALSE(ParsePublicUrl(text).ok()) << text;
  }
}

}  // namespace
}  // namespace heminode::server::web
