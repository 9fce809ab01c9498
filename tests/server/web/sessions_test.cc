#include "server/web/sessions.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "tests/server/store/scratch_directory.h"

namespace heminode::server::web {
namespace {

constexpr absl::Time kSignInTime = absl::FromUnixSeconds(1'800'000'000);

TEST(SessionsTest, ACodeWorksOnceAndOnlyForMinutes) {
  Sessions sessions(/*members=*/nullptr, /*file=*/{});
  const std::string used = Must(sessions.CreateCode({"ada"}, kSignInTime));
  const std::string late = Must(sessions.CreateCode({"ada"}, kSignInTime));
  const absl::Time last_moment = kSignInTime + absl::Minutes(5) - absl::Seconds(1);
  EXPECT_FALSE(sessions.Find(used, kSignInTime).ok());
  EXPECT_EQ(Must(sessions.RedeemCode(used, last_moment)).name, "ada");
  EXPECT_FALSE(sessions.RedeemCode(used, last_moment).ok());
  EXPECT_TRUE(sessions.AnyValid(last_moment));
  EXPECT_FALSE(sessions.AnyValid(last_moment + absl::Seconds(1)));
  EXPECT_FALSE(sessions.RedeemCode(late, last_moment + absl::Seconds(1)).ok());
}

TEST(SessionsTest, ASessionKeepsItsNameAndItsEndThroughARestart) {
  const ScratchDirectory directory;
  const std::filesystem::path file = directory.path() / "sessions";
  const std::string name = "a,b\nc";
  const std::string session = Must(Sessions(nullptr, file).Begin({name}, kSignInTime));
  std::ofstream(file, std::ios::app) << "a damaged line\n,,,\n";
  const Sessions restarted(nullptr, file);
  const absl::Time end = kSignInTime + absl::Hours(30 * 24);
  EXPECT_EQ(Must(restarted.Find(session, end - absl::Seconds(1))).name, name);
  EXPECT_FALSE(restarted.Find(session, end).ok());
  EXPECT_FALSE(restarted.Find("", kSignInTime).ok());
}

TEST(SessionsTest, OneUsersManySignInsEndOnlyTheirOwnOldest) {
  Sessions sessions(/*members=*/nullptr, /*file=*/{});
  const std::string other = Must(sessions.Begin({"bo"}, kSignInTime));
  std::vector<std::string> own(Sessions::kMaxPerUser + 1);
  absl::Time now = kSignInTime;
  for (std::string& session : own) session = Must(sessions.Begin({"ada"}, now += absl::Seconds(1)));
  EXPECT_TRUE(sessions.Find(other, now).ok());
  EXPECT_FALSE(sessions.Find(own[0], now).ok());
  EXPECT_TRUE(sessions.Find(own[1], now).ok());
}

TEST(SessionsTest, SigningInWorksWhenTheFileCannotBeWritten) {
  const ScratchDirectory directory;
  Sessions sessions(nullptr, directory.path() / "missing" / "sessions");
  EXPECT_TRUE(sessions.Find(Must(sessions.Begin({"ada"}, kSignInTime)), kSignInTime).ok());
}

}  // namespace
}  // namespace heminode::server::web
