#include "client/results/json_members.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/output/cells.h"
#include "client/spec/names.h"
#include "client/spec/spec_file.h"

namespace heminode::client {

JsonMembers JobMembers(const v1::Job& job, const std::string& table) {
  const auto& seeds = job.spec().parameters().seed();
  std::string seed = seeds.empty() ? "null" : absl::StrJoin(seeds, ",");
  if (seeds.size() > 1) seed = "[" + seed + "]";
  JsonMembers members = {{"job_id", JsonText(job.id())},
                         {"state", JsonText(EnumWord(v1::JobState_descriptor(), job.state()))},
                         {"partial", JsonText(job.state() != v1::JOB_STATE_SUCCEEDED)},
                         {"engine_version", absl::StrCat(job.engine_version())},
                         {"seed", seed},
                         {"spec", SpecJson(job.spec())},
                         {"table", JsonText(table)}};
  if (job.has_requested_spec()) {
    members.emplace_back("requested_spec", SpecJson(job.requested_spec()));
  }
  return members;
}

void AddNotes(const v1::TableHeader& header, JsonMembers& members) {
  std::vector<std::string> notes;
  for (const std::string& note : header.notes()) notes.push_back(JsonText(note));
  if (!notes.empty()) members.emplace_back("notes", "[" + absl::StrJoin(notes, ", ") + "]");
}

}  // namespace heminode::client
