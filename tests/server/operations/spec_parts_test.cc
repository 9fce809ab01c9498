#include "server/operations/spec_parts.h"

#include <gtest/gtest.h>

#include <string>

namespace heminode::server::operations {
namespace {

// An owner has room for two of the parts below, and the server for three.
constexpr SpecPartLimits kSmallLimits = {
    .lifetime = absl::Minutes(10), .bytes_per_owner = 25'000, .bytes_in_all = 35'000};

absl::StatusOr<std::string> PutPart(SpecParts& parts, const std::string& owner, char filling,
                                    int minute = 0) {
  return parts.Put(owner, std::string(10'000, filling), absl::Minutes(minute));
}

TEST(SpecParts, APartIsItsOwnersAndLastsWhileItIsUsed) {
  SpecParts parts(kSmallLimits);
  const std::string id = PutPart(parts, "ada", 'a').value();
  EXPECT_EQ(parts.Get("bob", id, absl::Minutes(1)), nullptr);
  EXPECT_EQ(*parts.Get("ada", id, absl::Minutes(9)), std::string(10'000, 'a'));
  EXPECT_NE(parts.Get("ada", id, absl::Minutes(18)), nullptr);
  EXPECT_EQ(parts.Get("ada", id, absl::Minutes(29)), nullptr);
}

TEST(SpecParts, AnOwnerOverTheLimitLosesTheLeastRecentlyUsed) {
  SpecParts parts(kSmallLimits);
  const std::string first = PutPart(parts, "ada", 'a').value();
  const std::string second = PutPart(parts, "ada", 'b').value();
  EXPECT_EQ(PutPart(parts, "ada", 'a').value(), first);
  ASSERT_TRUE(PutPart(parts, "ada", 'c').ok());
  EXPECT_NE(parts.Get("ada", first, {}), nullptr);
  EXPECT_EQ(parts.Get("ada", second, {}), nullptr);
}

TEST(SpecParts, AFullServerRefusesMoreUntilPartsExpire) {
  SpecParts parts(kSmallLimits);
  for (const char* owner : {"ada", "bob", "cy"}) ASSERT_TRUE(PutPart(parts, owner, 'a').ok());
  EXPECT_TRUE(absl::IsResourceExhausted(PutPart(parts, "dee", 'a').status()));
  EXPECT_TRUE(PutPart(parts, "dee", 'a', /*minute=*/11).ok());
}

}  // namespace
}  // namespace heminode::server::operations
