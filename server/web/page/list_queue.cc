#include "server/web/page/list_queue.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "heminode/status_macros.h"
#include "server/operations/jobs.h"
#include "server/operations/server_status.h"
#include "server/parameters/parameter.h"
#include "server/store/search.h"

namespace heminode::server::web {
namespace {

std::vector<std::string> WordsByNumber(const google::protobuf::EnumDescriptor* type) {
  std::vector<std::string> words(type->value_count());
  for (int i = 0; i < type->value_count(); ++i) words[i] = EnumWord(type, i);
  return words;
}

absl::StatusOr<v1::ListJobsResponse> FindJobs(operations::Backend& backend, const Caller& caller,
                                              const v1::ListQueueRequest& request) {
  constexpr int32_t kMaxMatchesOnPage = 200;
  constexpr size_t kMaxSearchBytes = 1000;
  v1::ListJobsRequest list;
  list.set_owner(request.owner());
  list.set_active_only(request.active_only());
  list.set_page_size(request.page_size());
  list.set_page_token(request.page_token());
  if (request.search().empty() || request.page_size() < 0) {
    return operations::ListJobs(backend, caller, list);
  }
  if (request.search().size() > kMaxSearchBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("a search may have at most ", kMaxSearchBytes, " bytes"));
  }
  const int32_t page_size = request.page_size() == 0
                                ? kMaxMatchesOnPage
                                : std::min(request.page_size(), kMaxMatchesOnPage);
  JobFilter filter = {
      .owner = request.owner(), .active_only = request.active_only(), .limit = page_size + 1};
  if (!request.page_token().empty()) {
    const absl::StatusOr<int64_t> last_id = ParseJobId(request.page_token());
    if (!last_id.ok()) return absl::InvalidArgumentError("page_token is not from ListQueue");
    filter.before_id = *last_id;
  }
  const JobSearch search = {request.search(), WordsByNumber(v1::JobKind_descriptor()),
                            WordsByNumber(v1::JobState_descriptor())};
  HEMINODE_ASSIGN_OR_RETURN(std::vector<int64_t> ids, SearchJobs(backend.store, filter, search));
  v1::ListJobsResponse found;
  if (std::ssize(ids) > page_size) {
    ids.pop_back();
    found.set_next_page_token(absl::StrCat(ids.back()));
  }
  // GetJob would also read each job's spec, which can be large.
  list.set_page_size(1);
  for (const int64_t id : ids) {
    list.set_page_token(absl::StrCat(id + 1));
    HEMINODE_ASSIGN_OR_RETURN(const auto page, operations::ListJobs(backend, caller, list));
    if (page.jobs_size() == 1 && page.jobs(0).id() == absl::StrCat(id)) {
      *found.add_jobs() = page.jobs(0);
    }
  }
  return found;
}

}  // namespace

bool MayChange(const Caller& caller, const v1::Job& job) {
  return RequireOwnerOrAdmin(caller, job.owner(), "the job", "change").ok();
}

absl::StatusOr<v1::ListQueueResponse> ListQueue(operations::Backend& backend, const Caller& caller,
                                                const v1::ListQueueRequest& request) {
  HEMINODE_RETURN_IF_ERROR(RequireRole(caller, Role::kMember));
  HEMINODE_ASSIGN_OR_RETURN(v1::ListJobsResponse page, FindJobs(backend, caller, request));
  HEMINODE_ASSIGN_OR_RETURN(auto places, ReadQueuePlaces(backend.store));
  v1::ListQueueResponse response;
  for (v1::Job& job : *page.mutable_jobs()) {
    v1::QueueEntry& entry = *response.add_jobs();
    if (!job.has_end_time()) entry.set_place(places[ParseJobId(job.id()).value_or(0)]);
    entry.set_may_change(MayChange(caller, job));
    *entry.mutable_job() = std::move(job);
  }
  response.set_next_page_token(page.next_page_token());
  HEMINODE_ASSIGN_OR_RETURN(*response.mutable_status(),
                            operations::GetServerStatus(backend, caller, {}));
  return response;
}

}  // namespace heminode::server::web
