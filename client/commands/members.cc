#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "client/connection/connection.h"
#include "client/interface/format_flag.h"
#include "client/output/console.h"
#include "client/output/rows.h"
#include "client/spec/chosen_enum.h"
#include "client/spec/names.h"
#include "heminode/status_macros.h"
#include "heminode/v1/admin.pb.h"

namespace heminode::client {
namespace {

std::string RoleWord(v1::Role role) { return EnumWord(v1::Role_descriptor(), role); }

absl::Status RunAddMember(const Arguments& arguments) {
  v1::AddMemberRequest request;
  request.set_name(arguments.operands[0]);
  request.set_replace(arguments.Has("replace"));
  request.set_role(ChosenEnum(arguments, "role", v1::ROLE_UNSPECIFIED));
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::AddMemberResponse added,
                            connection.Call<v1::AddMemberResponse>(request, OnLoss::kFail));
  Tell(absl::StrCat("The ", RoleWord(added.member().role()), " token of ", added.member().name(),
                    " is shown only this once. Use it with: heminode login ",
                    connection.endpoint().server,
                    connection.endpoint().certificate.empty() ? "" : " --certificate server.crt"));
  return Print(added.token() + "\n");
}

absl::Status RunListMembers(const Arguments& arguments) {
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_ASSIGN_OR_RETURN(const v1::ListMembersResponse list,
                            connection.Call<v1::ListMembersResponse>(v1::ListMembersRequest()));
  const std::unique_ptr<RowWriter> rows =
      MakeRowWriter(ChosenFormat(arguments), {{"name"}, {"role"}, {"create_time"}});
  for (const v1::Member& member : list.members()) {
    const absl::Time created = absl::FromUnixSeconds(member.create_time().seconds());
    HEMINODE_RETURN_IF_ERROR(
        rows->Write({member.name(), RoleWord(member.role()),
                     absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", created, absl::UTCTimeZone())}));
  }
  return rows->Finish();
}

absl::Status RunRevokeMember(const Arguments& arguments) {
  v1::RevokeMemberRequest request;
  request.set_name(arguments.operands[0]);
  HEMINODE_ASSIGN_OR_RETURN(Connection connection, Connection::Open(arguments));
  HEMINODE_RETURN_IF_ERROR(
      connection.Call<v1::RevokeMemberResponse>(request, OnLoss::kFail).status());
  Tell(absl::StrCat("Revoked the token of ", request.name(), ". Their jobs are kept."));
  return absl::OkStatus();
}

}  // namespace

Command AddMemberCommand() {
  return {
      .name = "admin add",
      .summary = "Add a member, and print their token",
      .details =
          "The token works at once, and is printed alone on standard output. The server keeps only "
          "its hash. A worker's token can upload results from a cluster, but cannot submit jobs.",
      .operands = {"NAME", 1, 1},
      .flags = JoinFlags(
          {{{.name = "role",
             .help = "What the token may do (default: the name's current role, or else member)",
             .choices = {"member", "admin", "worker"}},
            {.name = "replace", .help = "If the name already has a token, revoke the old token"}},
           ConnectionFlags()}),
      .examples = {"heminode admin add ada", "heminode admin add ada --role admin --replace"},
      .run = RunAddMember};
}

Command ListMembersCommand() {
  return {.name = "admin members",
          .summary = "List who holds a token",
          .flags = JoinFlags({{FormatFlag()}, ConnectionFlags()}),
          .examples = {"heminode admin members"},
          .run = RunListMembers};
}

Command RevokeMemberCommand() {
  return {
      .name = "admin revoke",
      .summary = "Revoke a member's token",
      .details = "It stops working at once. Their jobs keep running until an admin cancels them.",
      .operands = {"NAME", 1, 1},
      .flags = ConnectionFlags(),
      .examples = {"heminode admin revoke ada"},
      .run = RunRevokeMember};
}

}  // namespace heminode::client
