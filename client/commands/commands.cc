#include "client/commands/commands.h"

namespace heminode::client {

// Each is defined in a file of this folder.
Command RunCommand();
Command SubmitCommand();
Command ThresholdCommand();
Command TraceCommand();
Command SpikesCommand();
Command ResponseCommand();
Command TreesCommand();
Command FitCommand();
Command JobsCommand();
Command WatchCommand();
Command ResultsCommand();
Command CancelCommand();
Command DeleteCommand();
Command OffloadCommand();
Command StatusCommand();
Command WebCommand();
Command LoginCommand();
Command LogoutCommand();
Command AddMemberCommand();
Command ListMembersCommand();
Command RevokeMemberCommand();
Command BackupCommand();
Command DeleteOldJobsCommand();
Command PruneCacheCommand();
Command CompletionCommand();

std::vector<Command> AllCommands() {
  return {
      RunCommand(),          ThresholdCommand(), TraceCommand(),         SpikesCommand(),
      ResponseCommand(),     TreesCommand(),     FitCommand(),           SubmitCommand(),
      JobsCommand(),         WatchCommand(),     ResultsCommand(),       CancelCommand(),
      DeleteCommand(),       OffloadCommand(),   StatusCommand(),        WebCommand(),
      LoginCommand(),        LogoutCommand(),    AddMemberCommand(),     ListMembersCommand(),
      RevokeMemberCommand(), BackupCommand(),    DeleteOldJobsCommand(), PruneCacheCommand(),
      CompletionCommand(),
  };
}

}  // namespace heminode::client
