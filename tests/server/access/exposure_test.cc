#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "server/access/access.h"
#include "server/access/address.h"

namespace heminode::server {
namespace {

TEST(Exposure, LoopbackAndUnixSocketsNeedNothing) {
  for (const char* address : {"127.0.0.1:1", "127.255.0.9:0", "[::1]:50051", "localhost:1",
                              "LocalHost:1", "[::ffff:127.0.0.1]:1", "unix:/run/a.sock"}) {
    EXPECT_TRUE(CheckExposure(address, {}).ok()) << address;
  }
}

TEST(Exposure, AnyOtherAddressNeedsTlsAndTokensOrAWaiver) {
  for (const char* address : {"0.0.0.0:1", "[::]:1", "192.0.2.7:1", "128.0.0.1:1",
                              "[2001:db8::1]:1", "0:1", "[::ffff:192.0.2.7]:1", "lab.example.org:1",
                              "localhost.example.org:1", "127.0.0.1.example.org:1"}) {
    EXPECT_THAT(std::string(CheckExposure(address, {}).message()),
                testing::HasSubstr("add --secure"))
        << address;
    EXPECT_TRUE(CheckExposure(address, {.secure = true}).ok()) << address;
    EXPECT_TRUE(CheckExposure(address, {.allow_anyone_unencrypted = true}).ok()) << address;
  }
}

TEST(Exposure, WhatIsNoAddressIsRefused) {
  for (const char* address : {"", ":1", "50051", "localhost", "::1", "[]:1", "127.0.0.1:65536",
                              "127.0.0.1:-1", "127.0.0.1:http", "dns:///localhost:1"}) {
    EXPECT_TRUE(absl::IsInvalidArgument(CheckExposure(address, {.secure = true}))) << address;
  }
}

TEST(Exposure, AWildcardIsCalledOnLoopback) {
  EXPECT_EQ(AddressToCall("0.0.0.0:7"), "127.0.0.1:7");
  EXPECT_EQ(AddressToCall("[::]:7"), "127.0.0.1:7");
  EXPECT_EQ(AddressToCall("[::1]:7"), "[::1]:7");
  EXPECT_EQ(AddressToCall("unix:/run/a.sock"), "unix:/run/a.sock");
}

}  // namespace
}  // namespace heminode::server
