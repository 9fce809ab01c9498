#include "server/operations/jobs.h"

#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include <functional>
#include <string>

#include "tests/server/operations/lab.h"

namespace heminode::server::operations {
namespace {

class JobOperationsTest : public testing::Test {
 protected:
  void SetUp() override {
    v1::SubmitJobRequest request;
    ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(
        "spec { tree { parents: [-1, 0, 0] } parameters { duration_s: 1e6 } }", &request));
    id_ = Must(SubmitJob(lab_.backend, ada_, request)).id();
  }

  template <typename Request>
  Request ForTheJob() const {
    Request request;
    request.set_id(id_);
    return request;
  }

  // Watches the job as Ada, and calls `on_update` for each update.
  absl::Status Watch(absl::FunctionRef<absl::Status()> on_update,
                     absl::FunctionRef<absl::Status()> check_connected = StayConnected) {
    const auto send = [&](const v1::Job&) { return on_update(); };
    return WatchJob(lab_.backend, ada_, ForTheJob<v1::WatchJobRequest>(), {send, check_connected});
  }

  Lab lab_;
  const Caller ada_ = lab_.Join("ada", Role::kMember);
  std::string id_;  // Ada's job, which runs for far longer than a test.
};

TEST_F(JobOperationsTest, OnlyTheOwnerOrAnAdminCancelsOrDeletes) {
  const Caller bob = lab_.Join("bob", Role::kMember);
  const auto cancel = ForTheJob<v1::CancelJobRequest>();
  const auto remove = ForTheJob<v1::DeleteJobRequest>();
  EXPECT_EQ(Must(GetJob(lab_.backend, bob, ForTheJob<v1::GetJobRequest>())).owner(), "ada");
  EXPECT_TRUE(absl::IsPermissionDenied(CancelJob(lab_.backend, bob, cancel).status()));
  EXPECT_EQ(Must(CancelJob(lab_.backend, ada_, cancel)).state(), v1::JOB_STATE_CANCELLED);
  EXPECT_TRUE(absl::IsPermissionDenied(DeleteJob(lab_.backend, bob, remove).status()));
  EXPECT_TRUE(DeleteJob(lab_.backend, lab_.Join("admin", Role::kAdmin), remove).ok());
}

TEST_F(JobOperationsTest, AWatchEndsWhenItsTokenIsReplaced) {
  EXPECT_TRUE(absl::IsUnauthenticated(Watch([&] {
    lab_.Join("ada", Role::kMember);
    return absl::OkStatus();
  })));
}

TEST_F(JobOperationsTest, AWatchEndsWhenItsClientDisconnects) {
  EXPECT_TRUE(absl::IsCancelled(Watch(StayConnected, [] { return absl::CancelledError(); })));
}

TEST_F(JobOperationsTest, WatchersAreLimitedAndFreeTheirPlacesWhenTheyEnd) {
  for (int round = 0; round < 2; ++round) {
    // Each watcher starts another when it gets its first update.
    int admitted = 0;
    const std::function<absl::Status()> watch_again = [&] {
      return ++admitted > Lab::kMaxWatchers ? absl::AbortedError("no limit") : Watch(watch_again);
    };
    EXPECT_TRUE(absl::IsResourceExhausted(Watch(watch_again)));
    EXPECT_EQ(admitted, Lab::kMaxWatchers);
  }
}

}  // namespace
}  // namespace heminode::server::operations
