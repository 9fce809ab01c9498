#include <gtest/gtest.h>

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "server/operations/admin.h"
#include "server/operations/fit.h"
#include "server/operations/jobs.h"
#include "server/operations/results.h"
#include "server/operations/server_status.h"
#include "server/operations/specs.h"
#include "server/operations/tree_files.h"
#include "server/operations/trees.h"
#include "server/operations/uploads.h"
#include "server/operations/waveforms.h"
#include "server/operations/worker.h"
#include "tests/server/operations/lab.h"

namespace heminode::server::operations {
namespace {

struct RoleRule {
  std::string request_type;
  std::set<Role> allowed;
  std::function<absl::Status(Backend&, const Caller&)> call_with_empty_request;
};

template <typename Request, typename Reply>
RoleRule Row(absl::StatusOr<Reply> (*operation)(Backend&, const Caller&, const Request&),
             const std::set<Role>& allowed) {
  return {std::string(Request::descriptor()->name()), allowed,
          [=](Backend& backend, const Caller& caller) {
            return operation(backend, caller, Request()).status();
          }};
}

template <typename Request, typename Reply>
RoleRule Row(absl::Status (*operation)(Backend&, const Caller&, const Request&, ReplyStream<Reply>),
             const std::set<Role>& allowed) {
  return {std::string(Request::descriptor()->name()), allowed,
          [=](Backend& backend, const Caller& caller) {
            const auto discard = [](const Reply&) { return absl::OkStatus(); };
            return operation(backend, caller, Request(), {discard, StayConnected});
          }};
}

std::vector<RoleRule> RoleRules() {
  const std::set<Role> admins = {Role::kAdmin};
  const std::set<Role> members = {Role::kAdmin, Role::kMember};
  const std::set<Role> workers = {Role::kAdmin, Role::kWorker};
  const std::set<Role> everyone = {Role::kAdmin, Role::kMember, Role::kWorker};
  return {
      Row(SubmitJob, members),        Row(EstimateJob, members),      Row(GetJob, members),
      Row(ListJobs, members),         Row(WatchJob, members),         Row(CancelJob, members),
      Row(DeleteJob, members),        Row(ListResults, members),      Row(ListSummaries, members),
      Row(StreamSpikes, members),     Row(StreamHistograms, members), Row(StreamTrace, members),
      Row(EnumerateTrees, members),   Row(ParseTree, members),        Row(ReadTree, members),
      Row(FormatTree, members),       Row(SelectTreeFiles, members),  Row(ReadTrees, members),
      Row(FitEnsemble, members),      Row(UploadSpecPart, members),   Row(ReadWaveform, members),
      Row(GetServerStatus, everyone), Row(GetOffload, workers),       Row(ExchangeBatches, workers),
      Row(AddMember, admins),         Row(ListMembers, admins),       Row(RevokeMember, admins),
      Row(StreamBackup, admins),      Row(DeleteOldJobs, admins),     Row(PruneCache, admins),
      Row(ListParameters, members),   Row(MergeSpec, members),        Row(ReadTable, members),
  };
}

TEST(RolesTest, EveryOperationRefusesExactlyTheRolesThatMayNotCallIt) {
  Lab lab;
  for (const Role role : {Role::kAdmin, Role::kMember, Role::kWorker}) {
    const Caller caller = lab.Join(std::string(RoleName(role)), role);
    for (const RoleRule& rule : RoleRules()) {
      const absl::Status status = rule.call_with_empty_request(lab.backend, caller);
      EXPECT_EQ(absl::IsPermissionDenied(status), !rule.allowed.contains(role))
          << rule.request_type << " from " << caller.name << ": " << status;
    }
  }
}

TEST(RolesTest, EveryMethodOfTheApiHasARow) {
  std::multiset<std::string> covered;
  for (const RoleRule& rule : RoleRules()) covered.insert(rule.request_type);
  std::multiset<std::string> declared;
  for (const auto* message :
       {v1::SubmitJobRequest::descriptor(), v1::AddMemberRequest::descriptor(),
        v1::GetOffloadRequest::descriptor()}) {
    const auto& service = *message->file()->service(0);
    for (int i = 0; i < service.method_count(); ++i) {
      declared.emplace(service.method(i)->input_type()->name());
    }
  }
  EXPECT_EQ(covered, declared);
}

TEST(RolesTest, AServerWithTokensIgnoresAClaimedName) {
  const Lab lab;
  Must(lab.members->Add("ada", Role::kMember, "secret", /*replace=*/false));
  const Authenticator& authenticator = lab.backend.authenticator;
  EXPECT_TRUE(
      absl::IsUnauthenticated(authenticator.Authenticate({.claimed_name = "ada"}).status()));
  // The hash is what the database holds, so it must not work as a token.
  EXPECT_TRUE(
      absl::IsUnauthenticated(authenticator.Authenticate({.token = HashToken("secret")}).status()));
  const Caller caller = Must(authenticator.Authenticate({BearerToken("bearer secret"), "admin"}));
  EXPECT_EQ(caller.name, "ada");
  EXPECT_EQ(caller.role, Role::kMember);
}

TEST(RolesTest, WithoutTokensEveryCallerIsAnAdminButCannotManageMembers) {
  const Lab lab;
  Backend open = {*lab.store, *lab.queue, /*members=*/nullptr};
  EXPECT_EQ(Must(open.authenticator.Authenticate({})).name, "anonymous");
  EXPECT_FALSE(open.authenticator.Authenticate({.claimed_name = std::string(65, 'a')}).ok());
  const Caller ada = Must(open.authenticator.Authenticate({.claimed_name = "ada"}));
  EXPECT_EQ(Must(GetServerStatus(open, ada, {})).user(), "ada");
  for (const RoleRule& rule : RoleRules()) {
    const absl::Status status = rule.call_with_empty_request(open, ada);
    EXPECT_FALSE(absl::IsPermissionDenied(status)) << rule.request_type;
    EXPECT_EQ(absl::IsFailedPrecondition(status) && absl::StrContains(status.message(), "--secure"),
              absl::StrContains(rule.request_type, "Member"))
        << rule.request_type;
  }
}

}  // namespace
}  // namespace heminode::server::operations
