#include "server/work/exceptions.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <stdexcept>

#include "tests/server/queue/queue_fixture.h"

namespace heminode::server {
namespace {

template <typename Exception>
std::string ErrorFrom(const Exception& exception) {
  return CatchExceptions("the worker", [&]() -> absl::Status { throw exception; }).ToString();
}

TEST(ExceptionsTest, OnlyALackOfMemoryIsReportedAsOne) {
  EXPECT_EQ(ErrorFrom(std::bad_alloc()), "RESOURCE_EXHAUSTED: the worker ran out of memory");
  const auto system_error = [](std::errc code) {
    return std::system_error(std::make_error_code(code));
  };
  EXPECT_THAT(ErrorFrom(system_error(std::errc::resource_unavailable_try_again)),
              testing::StartsWith("RESOURCE_EXHAUSTED: the worker could not start a thread"));
  EXPECT_THAT(ErrorFrom(system_error(std::errc::invalid_argument)),
              testing::StartsWith("INTERNAL"));
  EXPECT_EQ(ErrorFrom(std::out_of_range("no such node")),
            "INTERNAL: the worker had an internal error (no such node); please report it");
}

TEST_F(QueueTest, AnExceptionInMakingAUnitFailsThatUnitAlone) {
  const auto units = [](int64_t unit) {
    if (unit == 0) throw std::logic_error("a broken plan");
    return FiringOf(Quick(1), 1);
  };
  const auto outcomes = Finish(Must(queue_->Submit({.total_units = 2}, {}, {units})).record.id);
  EXPECT_THAT(outcomes.at(0).error.value(), testing::HasSubstr("internal error (a broken plan)"));
  EXPECT_GT(FiringIn(outcomes.at(1)).spikes, 0);
}

}  // namespace
}  // namespace heminode::server
